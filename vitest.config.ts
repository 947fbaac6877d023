import { defineConfig, type TestProjectInlineConfiguration } from 'vitest/config';

function project(name: string, needsServers: boolean, groupOrder: number): TestProjectInlineConfiguration {
  return {
    test: {
      name,
      include: [`test/${name}/**/*.test.ts`],
      setupFiles: ['test/support/clean-up.setup.ts'],
      globalSetup: needsServers ? ['test/support/servers.setup.ts'] : [],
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
      project('unit', false, 0),
      project('cluster', true, 0),
      project('spire', true, 2),
      project('promtool', true, 3),
      project('package', true, 4),
      project('helm', false, 5),
    ],
  },
});
