export const MAX_HALF = 65504;

const float = new Float32Array(1);
const floatBits = new Uint32Array(float.buffer);

/** The bits of the nearest half-precision number, ties to even. A finite value stays finite. */
export function toHalf(value: number): number {
  if (Number.isNaN(value)) return 0x7e00;
  float[0] = value;
  const bits = floatBits[0] as number;
  const sign = (bits >>> 16) & 0x8000;
  const size = Math.abs(value);
  if (size > MAX_HALF) return sign | (size === Infinity ? 0x7c00 : 0x7bff);
  if (size < 2 ** -14) {
    const steps = size * 2 ** 24;
    return sign | (steps % 2 === 0.5 ? Math.floor(steps) : Math.round(steps));
  }
  const rebased = (bits & 0x7fffffff) - ((127 - 15) << 23);
  return sign | ((rebased + 0xfff + ((rebased >> 13) & 1)) >> 13);
}

/** Whether half precision holds the value exactly. */
export function fitsHalf(value: number): boolean {
  if (!Number.isFinite(value)) return true;
  float[0] = value;
  return Math.abs(value) <= MAX_HALF && ((floatBits[0] as number) & 0x1fff) === 0 && Number.isInteger(value * 2 ** 24);
}
