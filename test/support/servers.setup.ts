import type { TestProject } from 'vitest/node';
import { kubernetesBinaries, NoServers, spireBinaries } from './binaries.js';

declare module 'vitest' {
  interface ProvidedContext {
    hasServers: boolean;
  }
}

export default async function setup(project: TestProject): Promise<() => void> {
  let banner = '';
  try {
    await kubernetesBinaries();
    if (project.name === 'spire') await spireBinaries();
  } catch (error) {
    if (!(error instanceof NoServers) || process.env.CI) throw error;
    const rule = '!'.repeat(100);
    banner = `\n${rule}\nSKIPPING THE ${project.name.toUpperCase()} TESTS: ${error.message}.\nInstall Go, or set KUBEBUILDER_ASSETS to a folder with etcd, kube-apiserver and kubectl.\n${rule}\n`;
  }
  project.provide('hasServers', !banner);
  const warn = (): void => void process.stderr.write(banner);
  warn();
  return warn;
}
