import type { Document } from '@gltf-transform/core';
import { Triangle } from 'three/src/math/Triangle.js';
import { Vector3 } from 'three/src/math/Vector3.js';
import type { Files, Warn } from './companions.js';
import { warnOfLosses } from './losses.js';
import { STL_HEADER, STL_TRIANGLE } from './read-stl.js';
import { worldSurfaces } from './world-surfaces.js';

export function writeStl(document: Document, file: string, warn: Warn): Files {
  const surfaces = worldSurfaces(document);
  const losses = {
    'separate objects': new Set(surfaces.map(({ node }) => node)).size > 1,
    colours: surfaces.some(({ colours }) => colours),
    materials: surfaces.some(({ material }) => material),
    'texture coordinates': surfaces.some(({ uvs }) => uvs),
    points: surfaces.some(({ indices }) => indices.length === 0),
  };
  warnOfLosses(document, new Set(), losses, warn);

  const count = surfaces.reduce((sum, { indices }) => sum + indices.length / 3, 0);
  const bytes = Buffer.alloc(STL_HEADER + count * STL_TRIANGLE);
  bytes.write('Binary STL');
  let offset = bytes.writeUInt32LE(count, STL_HEADER - 4);
  const [triangle, normal] = [new Triangle(), new Vector3()];
  const corners = [triangle.a, triangle.b, triangle.c];
  for (const { positions, indices } of surfaces) {
    for (let at = 0; at < indices.length; at += 3) {
      corners.forEach((corner, index) => corner.fromArray(positions, (indices[at + index] as number) * 3));
      for (const { x, y, z } of [triangle.getNormal(normal), ...corners]) {
        bytes.writeFloatLE(x, offset);
        bytes.writeFloatLE(y, offset + 4);
        offset = bytes.writeFloatLE(z, offset + 8);
      }
      offset += 2;
    }
  }
  return new Map([[file, bytes]]);
}
