import { readImageHeader } from '../../formats/image/decode.js';
import { type SizeRequest, planSize } from '../../formats/image/fit.js';
import { checkSize } from '../../formats/image/raster.js';
import type { StepContext } from '../contract.js';

/** The resampled picture, its canvas, and the encoder's copy. */
const COPIES_OF_RESULT = 3;

/** The memory that the largest result needs. Refuses one past the size limit before anything is decoded. */
export async function bytesForResults(context: StepContext, file: string, requests: SizeRequest[]): Promise<number> {
  const header = await readImageHeader(await context.read(file), file);
  const areas = requests
    .flatMap((request) => {
      const { picture, canvas } = planSize(header, request);
      return [picture, canvas];
    })
    .map(({ width, height }) => {
      checkSize(width, height, file);
      return width * height;
    });
  return Math.max(...areas) * header.bytesPerPixel * COPIES_OF_RESULT;
}
