import { expect, test } from 'vitest';
import { TestProject, png } from '../support/project.js';

const MAP = `<map width="30" height="20" tilewidth="8" tileheight="16">
 <tileset firstgid="1" source="..\\sets\\a.tsx"/>
 <tileset firstgid="9" source="../sets/b.tsj"/>
 <tileset firstgid="17" tilewidth="8" tileheight="8"><image source="../images/inline.png"/></tileset>
 <group><imagelayer><image source="../images/sky.png"/></imagelayer></group>
 <objectgroup><object template="../sets/door.tx"/><object template="../sets/door.tx"/></objectgroup>
</map>`;
const IMAGES = ['a', 'b', 'inline', 'sky', 'door'].map((name) => `images/${name}.png`);
const tileset = (image) => `<tileset tilewidth="8" tileheight="8"><image source="../images/${image}.png"/></tileset>`;

const create = () =>
  new TestProject(
    {
      'assets/level.tmx': MAP,
      'sets/a.tsx': tileset('a'),
      'sets/b.tsj': { image: '../images/b.png' },
      'sets/door.tx': '<template><tileset source="door.tsx"/><object template="door.tx"/></template>',
      'sets/door.tsx': tileset('door'),
      ...Object.fromEntries(IMAGES.map((file) => [file, png(8, 8)])),
    },
    { ScanExtensions: 'tmx' },
  );

test('a map gets its size in tiles and its tile size', async () => {
  const project = create();
  expect((await project.update()).warnings).toEqual([]);
  expect(project.sidecar('assets/level.tmx')).toMatchObject({
    Path: 'level.tmx',
    Columns: 30,
    Rows: 20,
    CellWidth: 8,
    CellHeight: 16,
  });
});

test.each(IMAGES)('editing %s rebuilds the map', async (image) => {
  const project = create();
  await project.update();
  project.write(image, png(8, 8, [1, 2, 3, 255]));
  expect(await project.unfresh()).toEqual({ 'assets/level.tmx': `an input changed: ${image}` });
});

test('a missing tileset is a warning, and the map is rebuilt when it turns up', async () => {
  const project = create();
  project.remove('sets/a.tsx');
  expect((await project.update()).warnings).toEqual([
    expect.stringMatching(/^assets\/level.tmx:2:24: .*a\.tsx" does not exist/),
  ]);
  project.write('sets/a.tsx', tileset('a'));
  expect((await project.update()).processed).toEqual(['assets/level.tmx']);
});
