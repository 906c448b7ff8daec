import { fileURLToPath } from 'node:url';
import { defineConfig } from 'vitest/config';

const libs = fileURLToPath(new URL('libs', import.meta.url));

const FILES_OF_MODE = {
  browser: 'test/browser/*.test.ts',
  models: 'test/models/*.test.ts',
  record: 'test/releases/record.ts',
};

export default defineConfig(({ mode }) => ({
  resolve: { alias: [{ find: /^#([a-z/-]+)$/, replacement: `${libs}/$1/src/index.ts` }] },
  oxc: { decorator: { legacy: true, emitDecoratorMetadata: true } },
  test: {
    include: [FILES_OF_MODE[mode] ?? '{libs,test}/**/*.test.ts'],
    exclude: ['server', 'browser', 'models']
      .filter((own) => own !== mode)
      .map((own) => `test/${own}/**`),
    globalSetup: mode === 'server' ? 'test/support/services.ts' : 'test/support/postgres.ts',
    setupFiles: 'test/support/seed.ts',
    // Most of a test's time goes to waiting for a server, so more workers than cores pay off.
    maxWorkers: 3,
    // No module of the tests keeps state, so each worker loads them once.
    isolate: false,
    testTimeout: mode === 'browser' ? 400_000 : 120_000,
    hookTimeout: 120_000,
  },
}));
