import path from 'node:path';
import { ImageUtils, type Texture } from '@gltf-transform/core';

export type Files = Map<string, Uint8Array>;
export type Warn = (message: string) => void;

/** Companions start with the output's whole name, so that `ship.obj` and `ship.gltf` share none. */
export function textureName(file: string, texture: Texture, index: number): string {
  return `${path.basename(file)}.${index + 1}.${ImageUtils.mimeTypeToExtension(texture.getMimeType()) || 'png'}`;
}

/** Adds a texture to `files`, and gives the name to refer to it by. */
export function addTexture(files: Files, file: string, texture: Texture, index: number): string {
  const name = textureName(file, texture, index);
  files.set(path.join(path.dirname(file), name), texture.getImage() ?? new Uint8Array());
  return name;
}
