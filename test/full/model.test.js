import { test } from 'vitest';
import { checkModel } from '../reliability/model.js';

const SEEDS = Array.from({ length: 16 }, (_, index) => index + 2);

test.each(SEEDS)('updates equal clean builds, with seed %i', (seed) => checkModel(seed, 2));
