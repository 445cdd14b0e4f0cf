import { expect, test } from 'vitest';
import { TestProject, nodeStep } from '../support/project.js';

test.each(['assets/a.txt', 'input'])(
  'a save of %s that a step read is rebuilt even once it is undone',
  async (file) => {
    const step = nodeStep("fs.writeFileSync('../out', fs.readFileSync('a.txt') + fs.readFileSync('../input'))", [], {
      inputs: ['../input'],
      outputs: ['../out'],
    });
    const project = new TestProject({ 'assets/a.txt': 'a', input: 'a', 'assets/action.metadata': { steps: [step] } });
    await project.update();
    await project.update({ all: true }, { onEvent: ({ type }) => type === 'started' && project.write(file, 'b') });
    expect(project.read('out')).toContain('b');
    project.write(file, 'a');
    await project.update();
    expect(project.read('out')).toBe('aa');
    expect((await project.update()).processed).toEqual([]);
  },
);
