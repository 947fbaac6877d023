import { defineConfig, type TestProjectInlineConfiguration } from 'vitest/config';

function project(name: string, setups: string[], groupOrder: number): TestProjectInlineConfiguration {
  return {
    test: {
      name,
      include: [`test/${name}/**/*.test.ts`],
      setupFiles: ['test/support/clean-up.setup.ts'],
      globalSetup: setups.map((setup) => `test/support/${setup}.setup.ts`),
      // Generous: these end a test that hangs, and measure nothing.
      testTimeout: 240_000,
      hookTimeout: 240_000,
      // Each cluster test file runs its own control plane, and spends half its time waiting for it.
      maxWorkers: 4,
      sequence: { groupOrder },
    },
  };
}

export default defineConfig({
  test: {
    globalSetup: ['test/support/build.setup.ts'],
    projects: [
      project('unit', [], 0),
      project('cluster', ['servers'], 0),
      project('spire', ['servers'], 2),
      project('promtool', ['servers'], 3),
      project('package', ['servers'], 4),
      project('helm', ['servers', 'helm'], 5),
    ],
  },
});
