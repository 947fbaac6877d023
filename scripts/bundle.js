// Bundles the binary. Loading hundreds of small files would be a third of the time that `check` takes, and the
// Kubernetes client's generated code, of which we use nothing, a third of the server's memory.
import { rmSync } from 'node:fs';
import { build } from 'esbuild';

/** We use the client's KubeConfig alone. These are what it imports for methods that we never call. */
const UNUSED_BY_US = {
  './gen/index.js': 'export let createConfiguration, ServerConfiguration;',
  'node-fetch': 'export let Headers;',
};

const kubeConfigOnly = {
  name: 'kubeconfig-only',
  setup(bundler) {
    bundler.onResolve({ filter: /^@kubernetes\/client-node$/ }, ({ path, kind, resolveDir }) =>
      bundler.resolve(`${path}/dist/config.js`, { kind, resolveDir }),
    );
    bundler.onResolve({ filter: /^(\.\/gen\/index\.js|node-fetch)$/ }, ({ path, importer }) =>
      /client-node.dist.config\.js$/.test(importer) ? { path, namespace: 'unused' } : undefined,
    );
    bundler.onLoad({ filter: /./, namespace: 'unused' }, ({ path }) => ({ contents: UNUSED_BY_US[path] }));
  },
};

rmSync('dist/bin', { recursive: true, force: true });
await build({
  entryPoints: { svidgate: 'src/cli/main.ts' },
  outdir: 'dist/bin',
  bundle: true,
  splitting: true,
  format: 'esm',
  platform: 'node',
  target: 'node20',
  plugins: [kubeConfigOnly],
  // The bundled CommonJS libraries require Node's own modules.
  banner: { js: "const require = process.getBuiltinModule('module').createRequire(import.meta.url);" },
});
