import type { BuiltInStep } from './contract.js';
import { catalogExport } from './catalog/export.js';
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
import { mediaProbe } from './media/probe.js';
import { mediaTranscode } from './media/transcode.js';
import { meshCollider } from './mesh/collider.js';
import { meshCollisions } from './mesh/collisions.js';
import { meshVoxelize } from './mesh/voxelize.js';
import { meshColors } from './mesh/colors.js';
import { meshNormalize } from './mesh/normalize.js';
import { meshRender } from './mesh/render.js';
import { meshConvert } from './mesh/convert.js';
import { meshInspect } from './mesh/inspect.js';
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
  mediaProbe,
  mediaTranscode,
  meshInspect,
  meshConvert,
  meshVoxelize,
  meshCollider,
  meshCollisions,
  textTemplate,
  textureIngest,
  meshNormalize,
  meshColors,
  meshRender,
  catalogExport,
];

export function findStep(name: string): BuiltInStep | undefined {
  return BUILT_IN_STEPS.find((step) => step.name === name.toLowerCase());
}
