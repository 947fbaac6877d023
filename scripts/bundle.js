// Bundles the binary. Loading hundreds of small files would be a third of the time that `check` takes, and the
// Kubernetes client's generated code, of which we use nothing, a third of the server's memory.
import { readdirSync, readFileSync, rmSync, writeFileSync } from 'node:fs';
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
const { metafile } = await build({
  entryPoints: { svidgate: 'src/cli/main.ts' },
  outdir: 'dist/bin',
  bundle: true,
  splitting: true,
  metafile: true,
  format: 'esm',
  platform: 'node',
  target: 'node20',
  plugins: [kubeConfigOnly],
  // The bundled CommonJS libraries require Node's own modules.
  banner: { js: "const require = process.getBuiltinModule('module').createRequire(import.meta.url);" },
});

/** A package's name, version and licence, with the text of its licence and notice files. */
function licenceOf(folder) {
  const read = (file) => readFileSync(`${folder}/${file}`, 'utf8');
  const { name, version, license } = JSON.parse(read('package.json'));
  const files = readdirSync(folder).filter((file) => /^(licen[cs]e|notice|copying)/i.test(file));
  return [`===== ${name} ${version} (${license})`, ...files.map(read)].join('\n\n');
}

// The image has no node_modules to hold these.
const bundled = Object.keys(metafile.inputs).flatMap(
  (file) => file.match(/^.*node_modules\/(?:@[^/]+\/)?[^/]+/) ?? [],
);
writeFileSync('dist/bin/THIRD_PARTY_LICENSES', [...new Set(bundled)].sort().map(licenceOf).join('\n\n'));
