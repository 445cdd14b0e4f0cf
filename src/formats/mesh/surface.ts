import type { Accessor, Document, Material } from '@gltf-transform/core';
import { linearToSrgb } from '../image/srgb.js';

/** Triangles of one material, as the plain formats hold them. Without triangles, it is a point cloud. */
export interface Surface {
  positions: Float32Array;
  indices: Uint32Array;
  normals?: Float32Array;
  /** From the top left, as glTF has them. */
  uvs?: Float32Array;
  /** Linear RGBA. */
  colours?: Float32Array;
  material?: Material | null;
}

export function toLinear(value: number): number {
  const srgb = Math.min(1, Math.max(0, value));
  return srgb <= 0.04045 ? srgb / 12.92 : ((srgb + 0.055) / 1.055) ** 2.4;
}

export function toSrgb(value: number): number {
  const linear = Math.min(1, Math.max(0, value));
  return linearToSrgb(linear);
}

/** Scales normals in place to the unit length that glTF demands. Gives none if one has no direction. */
export function unitNormals(normals: Float32Array): Float32Array | undefined {
  for (let at = 0; at < normals.length; at += 3) {
    const length = Math.hypot(normals[at] as number, normals[at + 1] as number, normals[at + 2] as number);
    if (!(length > 0)) return undefined;
    for (let axis = at; axis < at + 3; axis++) normals[axis] = (normals[axis] as number) / length;
  }
  return normals;
}

/** Adds a node with a mesh to the default scene. */
export function addSurface(document: Document, name: string, surfaces: readonly Surface[]): void {
  const root = document.getRoot();
  const scene = root.getDefaultScene() ?? document.createScene();
  root.setDefaultScene(scene);
  const node = document.createNode(name);
  scene.addChild(node);
  const filled = surfaces.filter(({ positions }) => positions.length > 0);
  if (filled.length === 0) return;

  const buffer = root.listBuffers()[0] ?? document.createBuffer();
  const accessor = (type: 'SCALAR' | 'VEC2' | 'VEC3' | 'VEC4', array: Float32Array | Uint32Array): Accessor =>
    document.createAccessor('', buffer).setType(type).setArray(array);
  const mesh = document.createMesh(name);
  for (const { positions, indices, normals, uvs, colours, material } of filled) {
    const primitive = document.createPrimitive().setAttribute('POSITION', accessor('VEC3', positions));
    if (indices.length > 0) primitive.setIndices(accessor('SCALAR', indices));
    else primitive.setMode(0);
    if (normals && unitNormals(normals)) primitive.setAttribute('NORMAL', accessor('VEC3', normals));
    if (uvs) primitive.setAttribute('TEXCOORD_0', accessor('VEC2', uvs));
    if (colours) primitive.setAttribute('COLOR_0', accessor('VEC4', colours));
    mesh.addPrimitive(primitive.setMaterial(material ?? null));
  }
  node.setMesh(mesh);
}

/** Gives each entry of `order` its own copy of a vertex's `size` values. */
export function gather(values: ArrayLike<number>, size: number, order: ArrayLike<number>): Float32Array {
  const result = new Float32Array(order.length * size);
  for (let at = 0; at < order.length; at++) {
    const from = (order[at] as number) * size;
    for (let offset = 0; offset < size; offset++) result[at * size + offset] = values[from + offset] ?? 0;
  }
  return result;
}
