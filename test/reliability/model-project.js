import * as fs from 'node:fs';
import { TestProject, copyStep, nodeStep, png } from '../support/project.js';

/** Writes `args[1]`, then each file named after it, to `args[0]`. A folder gives its files; FAIL in any fails. */
const JOIN = [
  "const read = (name) => fs.statSync(name).isFile() ? name.split(/[\\\\/]/).pop() + ':' + fs.readFileSync(name, 'latin1')",
  ": fs.readdirSync(name).sort().filter((file) => /[.](inc|spr)$/.test(file)).map((file) => read(name + '/' + file));",
  "const text = [args[1], ...args.slice(2).flatMap(read)].join('|');",
  "if (text.includes('FAIL')) process.exit(1);",
  'fs.writeFileSync(args[0], text)',
].join(' ');
const join = (output, label, files, rest) => nodeStep(JOIN, [output, label, ...files], { outputs: [output], ...rest });

function actionFile({ label, folder, copyMore }) {
  const out = `\${root}/${folder}`;
  const steps = {
    '.txt': [
      join('${root}/assets/gen/${filenamewithoutextension}.spr', '${colour} ${tag}', ['${file}'], {
        metadata: ['config/keys.json'],
      }),
    ],
    '.spr': [
      copyStep(`${out}/\${filename}`),
      copyStep(`${out}/more/\${filename}`, { enable: copyMore }),
      // Its own rule must not be run on this.
      copyStep('${root}/assets/again/${filename}'),
    ],
    '.png': [copyStep(`${out}/\${name}-\${width}-\${colour}-\${filename}`, { metadata: ['config/keys.json'] })],
    '.tsx': [copyStep(`${out}/\${triggernamewithoutextension}-\${columns}.png`)],
    '.lst': [
      join('${root}/joined/${filename}', label, ['${file}', '${root}/parts', '${root}/assets/gen'], {
        inputs: ['${root}/parts/*.inc', '${root}/assets/gen/*.spr'],
      }),
    ],
  };
  return {
    byExtension: Object.fromEntries(Object.entries(steps).map(([extension, list]) => [extension, { steps: list }])),
    afterAll: [join('../joined/all', label, ['gen'])],
  };
}

const tileset = (size) => `<tileset tilewidth="${size}" tileheight="${size}"><image source="../sheet.png"/></tileset>`;
const SETTINGS = { ScanExtensions: 'txt,spr,png,tsx,lst', Jobs: 2 };

export function emptyProject() {
  const project = new TestProject({}, SETTINGS);
  for (const folder of ['parts', 'assets/gen']) fs.mkdirSync(project.path(folder), { recursive: true });
  return project;
}

export const isGenerated = (file) => /^(out\d|joined|assets\/gen|assets\/again)\//.test(file);

/** A project with every kind of dependency, and what a user might do to it. Each operation names what it changed. */
export function createModel({ pick, below }) {
  const project = emptyProject();
  const action = { label: 'one', folder: 'out0', copyMore: false };
  const image = () => png(4 * (1 + below(2)), 4, [below(256), 0, 0, 255]);
  const text = () => 'x'.repeat(below(3)) + below(10);
  const files = {
    'assets/action.metadata': actionFile(action),
    'assets/a.txt': 'a',
    'assets/sub/b.txt': 'b',
    'assets/hero.png': image(),
    'assets/set.tsx': tileset(2),
    'assets/list.lst': 'list',
    'sheet.png': image(),
    'parts/one.inc': '1',
    'config/keys.json': { colour: 'red', tag: 'none' },
  };
  for (const [file, content] of Object.entries(files)) project.write(file, content);

  const all = () => project.list().filter((file) => !file.startsWith('.'));
  const sources = (pattern) => all().filter((file) => !isGenerated(file) && pattern.test(file));
  const on = (list, change) => () => {
    const file = pick(list());
    if (file !== undefined) change(file);
    return file;
  };
  const onSource = (pattern, change) => on(() => sources(pattern), change);
  const onOutput = (change) =>
    on(() => all().filter((file) => isGenerated(file) && !file.endsWith('.metadata')), change);
  const changeAction = (changes) => () => {
    project.write('assets/action.metadata', actionFile(Object.assign(action, changes())));
    return JSON.stringify(action);
  };
  const TEXT = /\.(txt|inc|lst)$/;
  const MOVABLE = /^(assets|parts)\/.*\.(txt|png|inc)$/;
  const ASSET = /^assets\/.*\.(txt|png|tsx|lst)$/;
  let names = 0;
  const newName = (extension) =>
    `${extension === 'inc' ? 'parts' : pick(['assets', 'assets/sub'])}/n${names++}.${extension}`;
  const rename = (withSidecar) =>
    onSource(MOVABLE, (file) => {
      const target = newName(file.slice(-3));
      project.rename(file, target);
      if (withSidecar && project.exists(`${file}.metadata`)) project.rename(`${file}.metadata`, `${target}.metadata`);
    });
  const mend = () => {
    const broken = sources(TEXT).filter((file) => project.read(file) === 'FAIL');
    for (const file of broken) project.write(file, text());
    return broken.join();
  };

  const operations = {
    edit: onSource(TEXT, (file) => project.write(file, text())),
    editImage: onSource(/\.png$/, (file) => project.write(file, image())),
    editTileset: onSource(/\.tsx$/, (file) => project.write(file, tileset(pick([1, 2, 4])))),
    editKeepingSizeAndMtime: onSource(TEXT, (file) => {
      const time = new Date('2020-01-01T00:00:00.123Z');
      project.write(
        file,
        project.read(file).replace(/.$/, (last) => (last === 'p' ? 'q' : 'p')),
      );
      fs.utimesSync(project.path(file), time, time);
    }),
    touch() {
      const time = new Date(1.6e12 + below(1e9));
      for (const file of all()) fs.utimesSync(project.path(file), time, time);
      return 'everything';
    },
    comment: onSource(/action\.metadata$|keys\.json$/, (file) => project.write(file, `// note\n${project.read(file)}`)),
    add: on(
      () => [newName(pick(['txt', 'png', 'inc']))],
      (file) => project.write(file, file.endsWith('.png') ? image() : text()),
    ),
    rename: rename(false),
    renameWithSidecar: rename(true),
    remove: onSource(MOVABLE, project.remove),
    removeSidecar: onSource(ASSET, (file) => project.remove(`${file}.metadata`)),
    editSidecar: onSource(/^assets\/.*\.(txt|png)$/, (file) =>
      project.editSidecar(file, pick([{ tag: text() }, { colour: text() }, { Name: text() }])),
    ),
    editKeys: onSource(/keys\.json$/, (file) => project.write(file, { colour: text(), tag: pick(['none', 'some']) })),
    changeArguments: changeAction(() => ({ label: text() })),
    changeOutputFolder: changeAction(() => ({ folder: action.folder === 'out0' ? 'out1' : 'out0' })),
    toggleStep: changeAction(() => ({ copyMore: !action.copyMore })),
    fail: onSource(TEXT, (file) => project.write(file, 'FAIL')),
    removeOutput: onOutput(project.remove),
    alterOutput: onOutput((file) => project.write(file, 'altered')),
  };
  return { project, operations, mend };
}
