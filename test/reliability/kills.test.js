import { test } from 'vitest';
import { checkKills } from './kills.js';

test('a killed update damages nothing, and the next one finishes the job', () => checkKills(1, 6));
