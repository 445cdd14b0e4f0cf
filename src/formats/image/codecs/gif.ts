const [EXTENSION, IMAGE, TRAILER] = [0x21, 0x2c, 0x3b];

/** Walks the blocks to the trailer, because sharp accepts a GIF that is cut short. */
export function isWholeGif(bytes: Buffer): boolean {
  const paletteSize = (flags = 0): number => (flags & 0x80 ? 6 << (flags & 7) : 0);
  let at = 13 + paletteSize(bytes[10]);
  while (bytes[at] === EXTENSION || bytes[at] === IMAGE) {
    at += bytes[at] === EXTENSION ? 2 : 11 + paletteSize(bytes[at + 9]);
    while (bytes[at]) at += 1 + bytes.readUInt8(at);
    at++;
  }
  return bytes[at] === TRAILER;
}
