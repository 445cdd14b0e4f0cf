import { extensionOf } from '../../formats/paths.js';
import { InputError, errorMessage } from '../../formats/problem.js';
import { describeSharp, loadSharp } from '../../formats/sharp.js';
import { defineStep, inputOption, outputOption } from '../contract.js';

const FORMATS: Partial<Record<string, 'png' | 'jpeg' | 'webp'>> = {
  '.png': 'png',
  '.jpg': 'jpeg',
  '.jpeg': 'jpeg',
  '.webp': 'webp',
};

export const imageResize = defineStep({
  name: 'image.resize',
  summary: 'Resizes an image. The extension of the output picks the format.',
  options: {
    type: 'object',
    properties: {
      input: inputOption,
      output: outputOption,
      width: { type: 'integer', minimum: 1, maximum: 16384, description: 'The greatest width, in pixels.' },
      height: { type: 'integer', minimum: 1, maximum: 16384, description: 'The greatest height, in pixels.' },
    },
    required: ['output'],
    additionalProperties: false,
  },
  example: { output: '${root}/build/${filename}', width: 64 },
  async run({ input, output, width, height }, context) {
    const format = FORMATS[extensionOf(output)];
    if (!format)
      throw new InputError(`the output must end in one of ${Object.keys(FORMATS).join(', ')}`, { file: output });
    if (width === undefined && height === undefined) throw new InputError('give "width", "height" or both');
    const image = loadSharp()(await context.read(input), { ignoreIcc: true, autoOrient: true });
    context.debug(describeSharp());
    let bytes: Buffer;
    try {
      const { space } = await image.metadata();
      bytes = await image
        .resize({ width, height, fit: 'inside', withoutEnlargement: true })
        .toColourspace(space)
        .toFormat(format)
        .toBuffer();
    } catch (error) {
      throw new InputError(`cannot read this image: ${errorMessage(error)}`, { file: input });
    }
    await context.write(output, bytes);
  },
});
