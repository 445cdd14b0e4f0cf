import { type Media, probeMedia } from '../../formats/media/probe.js';
import { refuseShortWave } from '../../formats/media/verify.js';
import { InputError } from '../../formats/problem.js';
import type { StepContext } from '../contract.js';

export async function loadMedia(context: StepContext, file: string): Promise<Media> {
  if (!context.track(file)) throw new InputError('the input does not exist', { file });
  const media = await probeMedia(context.tool('ffprobe'), file, context.signal);
  await refuseShortWave(file);
  return media;
}
