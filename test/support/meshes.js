import fs from 'node:fs';
import path from 'node:path';
import validator from 'gltf-validator';

const objText = (vertices, faces) =>
  [...vertices.map((vertex) => `v ${vertex.join(' ')}\n`), ...faces.map((face) => `f ${face.join(' ')}\n`)].join('');

/** A closed box that faces outwards. `size` is one number, or one for each axis. */
export function boxObj(size = 1, centre = [0, 0, 0]) {
  const sides = Array.isArray(size) ? size : [size, size, size];
  const vertices = Array.from({ length: 8 }, (_, corner) =>
    sides.map((side, axis) => centre[axis] + (((corner >> axis) & 1) - 0.5) * side),
  );
  const quads = ['1 3 4 2', '5 6 8 7', '1 2 6 5', '3 7 8 4', '1 5 7 3', '2 4 8 6'].map((quad) => quad.split(' '));
  return objText(
    vertices,
    quads.flatMap(([a, b, c, d]) => [
      [a, b, c],
      [a, c, d],
    ]),
  );
}

/** A closed sphere that faces outwards, with `segments` round its equator and half as many from pole to pole. */
export function sphereObj(radius = 1, segments = 32, centre = [0, 0, 0]) {
  const rings = Math.max(2, Math.round(segments / 2));
  const vertices = [[0, 1, 0]];
  const faces = [];
  const at = (ring, segment) => 2 + (ring - 1) * segments + (segment % segments);
  for (let ring = 1; ring < rings; ring++) {
    for (let segment = 0; segment < segments; segment++) {
      const [down, round] = [(Math.PI * ring) / rings, (2 * Math.PI * segment) / segments];
      vertices.push([Math.sin(down) * Math.cos(round), Math.cos(down), Math.sin(down) * Math.sin(round)]);
      const [here, next] = [at(ring, segment), at(ring, segment + 1)];
      if (ring === 1) faces.push([1, next, here]);
      if (ring === rings - 1) faces.push([here, next, at(rings, 0)]);
      else
        faces.push([here, next, at(ring + 1, segment + 1)], [here, at(ring + 1, segment + 1), at(ring + 1, segment)]);
    }
  }
  vertices.push([0, -1, 0]);
  return objText(
    vertices.map((vertex) => vertex.map((value, axis) => centre[axis] + radius * value)),
    faces,
  );
}

/** The errors that Khronos's validator finds. */
export async function validateGltf(file) {
  const { issues } = await validator.validateBytes(new Uint8Array(fs.readFileSync(file)), {
    externalResourceFunction: async (uri) =>
      new Uint8Array(fs.readFileSync(path.join(path.dirname(file), decodeURIComponent(uri)))),
  });
  return issues.messages.filter(({ severity }) => severity === 0);
}
