import { Document, NodeIO, TextureInfo } from '@gltf-transform/core';
import { KHRTextureTransform } from '@gltf-transform/extensions';
import { expect, test } from 'vitest';
import { readPng, runSteps } from '../support/images.js';
import { validateGltf } from '../support/meshes.js';
import { png } from '../support/project.js';

const io = new NodeIO().registerExtensions([KHRTextureTransform]);
const [RED, GREEN, BLUE] = [
  [1, 0, 0, 1],
  [0, 1, 0, 1],
  [0, 0, 1, 1],
];
/** sRGB 128 in linear light. */
const GREY = [0.216, 0.216, 0.216, 1];
const near = (colours) => colours.map((colour) => colour.map((value) => expect.closeTo(value, 2)));
const elements = (accessor) => Array.from({ length: accessor.getCount() }, (_, at) => accessor.getElement(at, []));
const coloursOf = (primitive) => elements(primitive.getAttribute('COLOR_0'));

/** A square of two triangles. With `u`, it has a texture of a red and a grey pixel. */
function square({ colours, u, edit }) {
  const document = new Document();
  const buffer = document.createBuffer();
  const accessor = (type, array) => document.createAccessor('', buffer).setType(type).setArray(array);
  const primitive = document
    .createPrimitive()
    .setAttribute('POSITION', accessor('VEC3', Float32Array.of(0, 0, 0, 1, 0, 0, 1, 1, 0, 0, 1, 0)))
    .setIndices(accessor('SCALAR', Uint16Array.of(0, 1, 2, 0, 2, 3)));
  if (colours) primitive.setAttribute('COLOR_0', accessor('VEC4', new Float32Array(colours.flat())));
  if (u) {
    const image = png(2, 1, (x) => (x ? [128, 128, 128, 255] : [255, 0, 0, 255]));
    const material = document
      .createMaterial()
      .setBaseColorTexture(document.createTexture().setMimeType('image/png').setImage(image));
    primitive
      .setMaterial(material)
      .setAttribute('TEXCOORD_0', accessor('VEC2', new Float32Array(u.flatMap((value) => [value, 0.5]))));
    edit?.(material, document);
  }
  document.createScene().addChild(document.createNode().setMesh(document.createMesh().addPrimitive(primitive)));
  return io.writeBinary(document);
}

const step = (options) => ({ uses: 'mesh.colors', with: { input: 'a.glb', output: 'b.glb', ...options } });

async function moved(model, ...targets) {
  const steps = targets.map((to, at) => step({ to, input: `${at}.glb`, output: `${at + 1}.glb` }));
  const project = await runSteps({ '0.glb': await model }, ...steps);
  expect(project.failure).toBeUndefined();
  for (const { with: options } of steps) expect(await validateGltf(project.path(options.output))).toEqual([]);
  const root = (await io.read(project.path(`${targets.length}.glb`))).getRoot();
  return { root, primitive: root.listMeshes()[0].listPrimitives()[0] };
}

test('a texture becomes linear vertex colours, with the factor applied once', async () => {
  const edit = (material) => material.setBaseColorFactor([0.5, 1, 1, 1]);
  const { root, primitive } = await moved(square({ u: [0.25, 0.75, 0.5, 0.25], edit }), 'vertex');
  expect(coloursOf(primitive)).toEqual(
    near([
      [0.5, 0, 0, 1],
      [0.108, 0.216, 0.216, 1],
      [0.304, 0.108, 0.108, 1],
      [0.5, 0, 0, 1],
    ]),
  );
  expect(primitive.getMaterial().getBaseColorFactor()).toEqual([1, 1, 1, 1]);
  expect(root.listTextures()).toEqual([]);
});

test.each([
  ['REPEAT', [RED, GREY, GREY, RED]],
  ['CLAMP_TO_EDGE', [GREY, GREY, RED, RED]],
  ['MIRRORED_REPEAT', [GREY, RED, RED, GREY]],
])('wraps by %s', async (mode, expected) => {
  const edit = (material) => material.getBaseColorTextureInfo().setWrapS(TextureInfo.WrapMode[mode]);
  const { primitive } = await moved(square({ u: [1.25, 1.75, -0.25, -0.75], edit }), 'vertex');
  expect(coloursOf(primitive)).toEqual(near(expected));
});

test('follows a texture transform', async () => {
  const edit = (material, document) => {
    const transform = document
      .createExtension(KHRTextureTransform)
      .createTransform()
      .setScale([0.5, 1])
      .setOffset([0.25, 0]);
    material.getBaseColorTextureInfo().setExtension('KHR_texture_transform', transform);
  };
  const { primitive } = await moved(square({ u: [0, 1, 1, 0], edit }), 'vertex');
  expect(coloursOf(primitive)).toEqual(near([RED, GREY, GREY, RED]));
});

test('vertex colours become an sRGB texture, and come back', async () => {
  const model = square({ colours: [RED, GREEN, GREY, BLUE] });
  const { primitive } = await moved(model, 'texture');
  const image = readPng(Buffer.from(primitive.getMaterial().getBaseColorTexture().getImage()));
  const [u, v] = elements(primitive.getAttribute('TEXCOORD_0'))[2];
  expect(image.at(Math.floor(u * image.width), Math.floor(v * image.height))).toEqual([128, 128, 128, 255]);
  expect(primitive.getAttribute('COLOR_0')).toBeNull();
  const back = await moved(model, 'texture', 'vertex');
  expect(coloursOf(back.primitive)).toEqual(near([RED, GREEN, GREY, RED, GREY, BLUE]));
});

test('a new texture leaves the coordinates of other textures alone', async () => {
  const edit = (material) => material.setEmissiveTexture(material.getBaseColorTexture()).setBaseColorTexture(null);
  const { primitive } = await moved(square({ colours: [RED, RED, RED, RED], u: [0, 1, 2, 3], edit }), 'texture');
  expect(primitive.getMaterial().getBaseColorTextureInfo().getTexCoord()).toBe(1);
  expect(elements(primitive.getAttribute('TEXCOORD_0')).map(([u]) => u)).toEqual([0, 1, 2, 0, 2, 3]);
});

test('faces take the mean of their corners, and corners the mean of their faces', async () => {
  const model = square({ colours: [RED, GREEN, RED, BLUE] });
  const [first, second, shared] = [
    [2 / 3, 1 / 3, 0, 1],
    [2 / 3, 0, 1 / 3, 1],
    [2 / 3, 1 / 6, 1 / 6, 1],
  ];
  expect(coloursOf((await moved(model, 'face')).primitive)).toEqual(
    near([first, first, first, second, second, second]),
  );
  expect(coloursOf((await moved(model, 'face', 'vertex')).primitive)).toEqual(near([shared, first, shared, second]));
});

test('says how large the texture must be', async () => {
  const files = { 'a.glb': await square({ colours: [RED, GREEN, RED, BLUE] }) };
  const project = await runSteps(files, step({ to: 'texture', maxTextureSize: 2 }));
  expect(project.failure).toMatch(/2 triangles need a "maxTextureSize" of at least 4/);
  expect(project.exists('b.glb')).toBe(false);
});
