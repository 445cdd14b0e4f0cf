import { test } from 'vitest';
import { checkModel } from './model.js';

test('after each random change, an update equals a clean build and the next one runs nothing', () => checkModel(1, 1));
