import type { BuiltInStep } from './contract.js';
import { fileCopy } from './file/copy.js';
import { imageResize } from './image/resize.js';

export const BUILT_IN_STEPS: readonly BuiltInStep[] = [fileCopy, imageResize];

export function findStep(name: string): BuiltInStep | undefined {
  return BUILT_IN_STEPS.find((step) => step.name === name.toLowerCase());
}
