import { publishedActionSchema } from '../src/engine/action/schema.ts';
import { SIDECAR_SCHEMA } from '../src/engine/sidecar/schema.ts';
import { exampleStep, optionRows } from '../src/steps/reference.ts';
import { BUILT_IN_STEPS } from '../src/steps/registry.ts';

function schemaFile(title, schema) {
  const editorHints = { allowComments: true, allowTrailingCommas: true };
  return `${JSON.stringify({ $schema: 'http://json-schema.org/draft-07/schema#', title, ...editorHints, ...schema }, null, 2)}\n`;
}

function stepSection(step) {
  const cell = (text) => text.replaceAll('|', '\\|');
  const rows = optionRows(step.options).map(({ name, type, fallback, description }) => {
    const shown = fallback === '' || fallback === 'required' ? fallback : `\`${fallback}\``;
    return `| \`${name}\` | ${type} | ${cell(shown)} | ${cell(description)} |`;
  });
  const facts = step.facts ? [`Sidecar keys: ${step.facts.map((fact) => `\`${fact}\``).join(', ')}.`] : [];
  const table = ['| Option | Type | Default | Meaning |', '| --- | --- | --- | --- |', ...rows].join('\n');
  return [`## ${step.name}`, step.summary, `\`\`\`json\n${exampleStep(step)}\n\`\`\``, table, ...facts].join('\n\n');
}

/** The files that derive from the source, by path. */
export const generatedFiles = {
  'schemas/action.schema.json': schemaFile('Dot8 action file', publishedActionSchema()),
  'schemas/sidecar.schema.json': schemaFile('Dot8 sidecar', SIDECAR_SCHEMA),
  'docs/steps.md': `${[
    '# Built-in steps',
    '<!-- Written by `npm run generate` from the declarations in src/steps. -->',
    "Name a step with `uses` and give its options in `with`. Any option can be a placeholder. Relative paths start at the step's working directory. `dot8 steps NAME` prints the same.",
    ...BUILT_IN_STEPS.map(stepSection),
  ].join('\n\n')}\n`,
};
