import type { BuiltInStep } from './contract.js';
import { fileCopy } from './file/copy.js';
import { imageConvert } from './image/convert.js';
import { imageCompose } from './image/compose.js';
import { imageMerge } from './image/merge.js';
import { imageResize } from './image/resize.js';
import { textTemplate } from './text/template.js';

export const BUILT_IN_STEPS: readonly BuiltInStep[] = [
  fileCopy,
  imageConvert,
  imageResize,
  imageMerge,
  imageCompose,
  textTemplate,
];

export function findStep(name: string): BuiltInStep | undefined {
  return BUILT_IN_STEPS.find((step) => step.name === name.toLowerCase());
}
