import { spawnSync } from 'node:child_process';
import { hash } from 'node:crypto';
import { existsSync, mkdirSync, mkdtempSync, readFileSync, renameSync, rmSync } from 'node:fs';
import { join } from 'node:path';
import { CACHE, Process, ROOT, run, succeed } from './process.js';

// The real servers and tools that tests run against. Most are tools of Go modules under test/servers.

export class NoServers extends Error {}

/** A folder with etcd, kube-apiserver and kubectl. */
export async function kubernetesBinaries(): Promise<string> {
  const given = process.env.KUBEBUILDER_ASSETS;
  if (given) {
    const missing = ['etcd', 'kube-apiserver', 'kubectl'].filter((name) => !existsSync(join(given, name)));
    if (missing.length > 0) throw new Error(`KUBEBUILDER_ASSETS has no ${missing.join(', ')}`);
    return given;
  }
  const module = readFileSync(join(ROOT, 'test/servers/kubernetes/go.mod'), 'utf8');
  const [, gitVersion, gitMajor, gitMinor] = /k8s\.io\/kubernetes (v(\d+)\.(\d+)\.\d+)/.exec(module) ?? [];
  const stamps = Object.entries({ gitVersion, gitMajor, gitMinor });
  const ldflags = stamps
    .map(([name, value]) => `-X k8s.io/component-base/version.${name}=${value}`)
    .join(' ');
  return build('kubernetes', ['-ldflags', ldflags], { CGO_ENABLED: '0' });
}

/** A folder with spire-server, which needs a C compiler for SQLite. */
export function spireBinaries(): Promise<string> {
  return build('spire', [], { CGO_ENABLED: '1' });
}

/** A folder with helm. */
export function helmBinaries(): Promise<string> {
  return build('helm', [], { CGO_ENABLED: '0' });
}

/** A folder with actionlint. */
export function actionlintBinaries(): Promise<string> {
  return build('actionlint', [], { CGO_ENABLED: '0' });
}

/** A folder with pre-commit, from PyPI. */
export async function preCommitBinaries(): Promise<string> {
  const version = '4.7.0';
  const folder = join(CACHE, `pre-commit-${version}`);
  if (!existsSync(join(folder, 'bin/pre-commit'))) {
    await succeed(run('python3', ['-m', 'venv', folder]));
    await succeed(run(join(folder, 'bin/pip'), ['install', `pre-commit==${version}`]));
  }
  return join(folder, 'bin');
}

async function build(name: string, flags: string[], env: NodeJS.ProcessEnv): Promise<string> {
  const cwd = join(ROOT, 'test/servers', name);
  const folder = join(CACHE, `${name}-${hash('sha256', readFileSync(join(cwd, 'go.sum'))).slice(0, 16)}`);
  if (existsSync(folder)) return folder;
  if (spawnSync('go', ['version']).status !== 0) {
    throw new NoServers(`the ${name} servers are not built, and Go is not installed to build them`);
  }

  console.error(`Building the ${name} servers into ${folder}. This happens once, and takes up to 7 minutes.`);
  mkdirSync(CACHE, { recursive: true });
  const partial = mkdtempSync(`${folder}.partial-`);
  const go = new Process('go', ['build', '-v', ...flags, '-o', `${partial}/`, 'tool'], {
    cwd,
    env: { ...process.env, ...env },
  });
  const progress = setInterval(
    () => console.error(`  ${go.stderr.split('\n').length} modules and packages done`),
    15_000,
  );
  const code = await go.exited.finally(() => clearInterval(progress));
  if (code !== 0) {
    rmSync(partial, { recursive: true });
    throw new Error(`go build failed:\n${go.stderr.slice(-3000)}`);
  }
  // Go names a binary after its package.
  if (existsSync(join(partial, 'server'))) renameSync(join(partial, 'server'), join(partial, 'etcd'));
  renameSync(partial, folder);
  return folder;
}
