import { defineConfig } from 'vitest/config';

export default defineConfig({
  test: {
    maxWorkers: 2,
    projects: [
      { test: { name: 'quick', include: ['test/**/*.test.js'], exclude: ['test/full/**'], testTimeout: 60_000 } },
      {
        test: {
          name: 'full',
          include: ['test/full/**/*.test.js'],
          globalSetup: 'test/full/setup.js',
          testTimeout: 600_000,
          hookTimeout: 600_000,
          expect: { poll: { timeout: 30_000, interval: 100 } },
        },
      },
    ],
  },
});
