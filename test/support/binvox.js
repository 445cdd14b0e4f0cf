/** Decodes a binvox file as the format's documentation describes, with none of our own code. */
export function decodeBinvox(bytes) {
  const start = bytes.indexOf('\ndata\n') + 6;
  const header = bytes.toString('latin1', 0, start).replace(/#.*/g, '');
  const field = (name) => new RegExp(`${name} (.*)`).exec(header)[1].trim().split(/\s+/).map(Number);
  const [width] = field('dim');
  const voxels = [];
  let index = 0;
  for (let at = start; at < bytes.length; at += 2) {
    for (let run = 0; run < bytes[at + 1]; run++, index++) {
      // index = x * width * height + z * width + y
      if (bytes[at]) voxels.push([Math.floor(index / width ** 2), index % width, Math.floor(index / width) % width]);
    }
  }
  return { dim: field('dim'), translate: field('translate'), scale: field('scale')[0], total: index, voxels };
}
