import { createHash, hash } from 'node:crypto';
import { closeSync, openSync, readSync } from 'node:fs';

/** 132 bits of SHA-256. */
export type Hash = string;

const LENGTH = 22;
const chunk = Buffer.allocUnsafeSlow(1 << 20);

export function hashOf(data: string | Buffer): Hash {
  return hash('sha256', data, 'base64url').slice(0, LENGTH);
}

export function hashFile(file: string): Hash {
  const descriptor = openSync(file, 'r');
  try {
    const digest = createHash('sha256');
    for (let length; (length = readSync(descriptor, chunk)) > 0;) digest.update(chunk.subarray(0, length));
    return digest.digest('base64url').slice(0, LENGTH);
  } finally {
    closeSync(descriptor);
  }
}
