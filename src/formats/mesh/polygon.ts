import { ShapeUtils } from 'three/src/extras/ShapeUtils.js';
import { Quaternion } from 'three/src/math/Quaternion.js';
import { Vector2 } from 'three/src/math/Vector2.js';
import { Vector3 } from 'three/src/math/Vector3.js';

const TRIANGLE = [0, 1, 2];

/** Splits a polygon, concave or not, into triangles with its winding. Gives places in `corners`, three a triangle. */
export function triangulate(corners: readonly number[], positions: ArrayLike<number>): readonly number[] {
  if (corners.length <= 3) return corners.length === 3 ? TRIANGLE : [];
  const points = corners.map((corner) => new Vector3().fromArray(positions, corner * 3));
  const edge = (from: number, to: number): Vector3 => (points[to] as Vector3).clone().sub(points[from] as Vector3);
  const normalOf = ([a = 0, b = 0, c = 0]: number[]): Vector3 => edge(a, b).cross(edge(a, c));

  const fan = corners.slice(2).map((_, at) => [0, at + 1, at + 2]);
  const normals = fan.map(normalOf);
  const normal = normals.reduce((sum, each) => sum.add(each), new Vector3()).normalize();
  if (normals.every((each) => each.dot(normal) >= 0)) return fan.flat();

  const toPlane = new Quaternion().setFromUnitVectors(normal, new Vector3(0, 0, 1));
  const outline = points.map((point) => new Vector2().copy(point.clone().applyQuaternion(toPlane)));
  const ears = ShapeUtils.triangulateShape(outline, []);
  const covered = ears.reduce((sum, ear) => sum + Math.abs(normalOf(ear).dot(normal)) / 2, 0);
  // An outline that crosses itself has no right answer, but a fan at least keeps every corner.
  if (Math.abs(covered / Math.abs(ShapeUtils.area(outline)) - 1) > 1e-6) return fan.flat();
  return ears.flatMap((ear) => (normalOf(ear).dot(normal) < 0 ? ear.reverse() : ear));
}
