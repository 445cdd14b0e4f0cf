import { test } from 'vitest';
import { checkKills } from '../reliability/kills.js';

test('200 killed updates damage nothing, and each next one finishes the job', () => checkKills(2, 200));
