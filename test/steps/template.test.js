import { expect, test } from 'vitest';
import { TestProject, png } from '../support/project.js';

async function fill(template, options = {}) {
  const step = { uses: 'text.template', with: { template: '../t.in', output: '../out.h', ...options } };
  const project = new TestProject({
    'assets/2 héro.png': png(3, 5),
    'assets/2 héro.png.metadata': { Note: 'say "${width}" <b>' },
    't.in': template,
    'assets/action.metadata': { steps: [step] },
  });
  return Object.assign(project, await project.update());
}

test.each(['utf8', 'utf16le'])(
  'a %s template gets values through its filters, and keeps its line ends',
  async (encoding) => {
    const template =
      '\ufeff#define ${name|identifier|upper}_W ${width}\r\n$<height> ${note|json} ${note | html} ${extra} ${nope}\r\n';
    const project = await fill(Buffer.from(template, encoding), { values: { Extra: '${extension}' } });
    expect(project.read('out.h')).toBe(
      '#define _2_HERO_W 3\r\n5 "say \\"${width}\\" <b>" say &#34;${width}&#34; &#60;b&#62; .png ${nope}\r\n',
    );
    expect(project.warnings).toEqual([expect.stringContaining('unknown placeholder ${nope}, on line 2')]);
  },
);

test.each([
  ['\n ${name|loud}', 't.in:2:2: unknown filter "loud"'],
  ['${env:HOME}', 't.in:1:1: pass ${env:HOME} in through "values"'],
])('%j fails at its place', async (template, message) => {
  expect((await fill(template)).failed[0].message).toContain(message);
});
