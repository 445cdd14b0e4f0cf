import type { BuiltInStep } from './contract.js';
import { fileCopy } from './file/copy.js';
import { imageConvert } from './image/convert.js';
import { imageCompose } from './image/compose.js';
import { imageMerge } from './image/merge.js';
import { imageResize } from './image/resize.js';
import { imageTransform } from './image/transform.js';
import { imageVariants } from './image/variants.js';
import { imageAtlas } from './image/atlas.js';
import { imageCheck } from './image/check.js';
import { imagePalette } from './image/palette.js';
import { imageSlice } from './image/slice.js';
import { textTemplate } from './text/template.js';
import { textureIngest } from './texture/ingest.js';

export const BUILT_IN_STEPS: readonly BuiltInStep[] = [
  fileCopy,
  imageConvert,
  imageResize,
  imageTransform,
  imageVariants,
  imageMerge,
  imageCompose,
  imageSlice,
  imageAtlas,
  imagePalette,
  imageCheck,
  textTemplate,
  textureIngest,
];

export function findStep(name: string): BuiltInStep | undefined {
  return BUILT_IN_STEPS.find((step) => step.name === name.toLowerCase());
}
