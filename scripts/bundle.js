// Bundles the binary, because loading some 200 small files would be a third of the time that `check` takes.
import { rmSync } from 'node:fs';
import { build } from 'esbuild';

rmSync('dist/bin', { recursive: true, force: true });
await build({
  entryPoints: { svidgate: 'src/cli/main.ts' },
  outdir: 'dist/bin',
  bundle: true,
  splitting: true,
  // Less text to compile at start-up. Names stay, for stack traces.
  minifyWhitespace: true,
  lineLimit: 200,
  format: 'esm',
  platform: 'node',
  target: 'node20',
  // Only the server loads these, and it starts once.
  external: ['@kubernetes/client-node', 'fastify', 'node-forge', 'pino', 'prom-client'],
  // The bundled CommonJS libraries require Node's own modules.
  banner: { js: "const require = process.getBuiltinModule('module').createRequire(import.meta.url);" },
});
