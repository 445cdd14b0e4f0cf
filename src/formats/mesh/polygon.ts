import { ShapeUtils } from 'three/src/extras/ShapeUtils.js';
import { Vector2 } from 'three/src/math/Vector2.js';

const TRIANGLE = [0, 1, 2];

/** Splits a polygon, concave or not, into triangles with its winding. Gives places in `corners`, three a triangle. */
export function triangulate(corners: readonly number[], positions: ArrayLike<number>): readonly number[] {
  const count = corners.length;
  if (count <= 3) return count === 3 ? TRIANGLE : [];
  const at = (corner: number, axis: number): number =>
    positions[(corners[corner % count] as number) * 3 + (axis % 3)] ?? 0;
  const turn = (a: number, b: number, c: number, axis: number): number =>
    (at(b, axis + 1) - at(a, axis + 1)) * (at(c, axis + 2) - at(a, axis + 2)) -
    (at(b, axis + 2) - at(a, axis + 2)) * (at(c, axis + 1) - at(a, axis + 1));

  let [axis, area] = [0, 0];
  for (let candidate = 0; candidate < 3; candidate++) {
    let sum = 0;
    for (let corner = 2; corner < count; corner++) sum += turn(0, corner - 1, corner, candidate);
    if (Math.abs(sum) > Math.abs(area)) [axis, area] = [candidate, sum];
  }
  const fan: number[] = [];
  let isFolded = false;
  for (let corner = 2; corner < count; corner++) {
    fan.push(0, corner - 1, corner);
    isFolded ||= turn(0, corner - 1, corner, axis) * area < 0;
  }
  if (!isFolded) return fan;
  const outline = corners.map((_, corner) => new Vector2(at(corner, axis + 1), at(corner, axis + 2)));
  return ShapeUtils.triangulateShape(outline, []).flatMap(([a = 0, b = 0, c = 0]) =>
    turn(a, b, c, axis) * area < 0 ? [a, c, b] : [a, b, c],
  );
}
