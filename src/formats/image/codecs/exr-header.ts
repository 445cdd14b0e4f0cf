export interface ExrChannel {
  name: string;
  /** Where the name starts in the file. */
  nameAt: number;
  /** 0 is a 32-bit whole number, 1 half, 2 float. */
  type: number;
  isSubsampled: boolean;
}

export interface ExrHeader {
  /** Of the data window: the pixels that the file holds. */
  width: number;
  height: number;
  channels: ExrChannel[];
  compression: number;
  isTiled: boolean;
  isDeep: boolean;
  parts: number;
  /** Where the table of block offsets starts. */
  end: number;
}

export const EXR_MAGIC = 20000630;
const [TILED, DEEP, MULTIPART] = [2, 8, 16];

/** Describes the first part. Returns nothing if the header is cut short or damaged. */
export function readExrHeader(bytes: Buffer): ExrHeader | undefined {
  const flags = bytes[5] ?? 0;
  const attributes = new Map<string, { at: number; size: number }>();
  let at = 8;
  let parts = 0;
  do {
    while (bytes[at] !== 0) {
      const nameEnd = bytes.indexOf(0, at);
      const typeEnd = bytes.indexOf(0, nameEnd + 1);
      if (nameEnd < 0 || typeEnd < 0 || typeEnd + 5 > bytes.length) return undefined;
      const size = bytes.readUInt32LE(typeEnd + 1);
      if (parts === 0) attributes.set(bytes.toString('latin1', at, nameEnd), { at: typeEnd + 5, size });
      at = typeEnd + 5 + size;
    }
    at++;
    parts++;
  } while (flags & MULTIPART && bytes[at] !== 0);

  const [window, list, compression] = ['dataWindow', 'channels', 'compression'].map((name) => attributes.get(name));
  if (window?.size !== 16 || !list || !compression) return undefined;
  const span = (start: number): number => bytes.readInt32LE(start + 8) - bytes.readInt32LE(start) + 1;
  const channels: ExrChannel[] = [];
  for (let nameAt = list.at; bytes[nameAt] !== 0;) {
    const nameEnd = bytes.indexOf(0, nameAt);
    if (nameEnd + 17 >= list.at + list.size) return undefined;
    const isSubsampled = bytes[nameEnd + 9] !== 1 || bytes[nameEnd + 13] !== 1;
    channels.push({
      name: bytes.toString('utf8', nameAt, nameEnd),
      nameAt,
      type: bytes.readUInt8(nameEnd + 1),
      isSubsampled,
    });
    nameAt = nameEnd + 17;
  }
  return {
    width: span(window.at),
    height: span(window.at + 4),
    channels,
    compression: bytes.readUInt8(compression.at),
    isTiled: (flags & TILED) > 0 || (parts > 1 && attributes.has('tiles')),
    isDeep: (flags & DEEP) > 0,
    parts,
    end: flags & MULTIPART ? at + 1 : at,
  };
}
