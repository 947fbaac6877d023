import type { TestProject } from 'vitest/node';
import { helmBinaries } from './binaries.js';

/** The first build takes longer than a test may. */
export default async function setup(project: TestProject): Promise<void> {
  if (project.getProvidedContext().hasServers) await helmBinaries();
}
