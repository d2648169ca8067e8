import { defineConfig } from 'vitest/config';

export default defineConfig({
  // The limits only catch a hang: the suite also runs under sanitizers, many times slower.
  test: {
    include: ['test/**/*.test.ts'],
    exclude: ['test/package/**'],
    pool: 'forks',
    // The default leaves one core free, which on two cores is half the machine.
    maxWorkers: '100%',
    testTimeout: 180_000,
    hookTimeout: 180_000,
  },
});
