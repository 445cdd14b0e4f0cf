import type { Document } from '@gltf-transform/core';
import type { StepContext } from '../contract.js';

export async function loadMesh(context: StepContext, file: string): Promise<Document> {
  const { readMesh } = await import('../../formats/mesh/read.js');
  return readMesh(file, context);
}

/** Writes the model, after its companions. */
export async function saveMesh(context: StepContext, file: string, document: Document): Promise<void> {
  const { encodeMesh } = await import('../../formats/mesh/write.js');
  const files = await encodeMesh(document, file, (message) => context.warn(message));
  for (const [target, bytes] of files) await context.write(target, bytes);
}
