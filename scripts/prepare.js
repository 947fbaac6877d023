// Builds the package after `npm ci`, before `npm pack`, and in the clone that an install from git makes.
import { execSync } from 'node:child_process';
import { existsSync, mkdirSync, realpathSync, unlinkSync } from 'node:fs';
import { join, sep } from 'node:path';

const { npm_config_global: global, npm_config_global_prefix: prefix = '', _PACOTE_NO_PREPARE_ } = process.env;

// To prepare a clone, npm runs `npm install` in it, and lets that inherit --global. So the clone gets no
// dependencies, and a link to it takes the place where the package is about to be unpacked.
// It also throws away what was there, which is why our dependencies are bundled and not unpacked beside it.
if (global === 'true' && _PACOTE_NO_PREPARE_) {
  const target = join(prefix, sep === '/' ? 'lib' : '', 'node_modules/svidgate');
  if (existsSync(target) && realpathSync(target) === realpathSync('.')) {
    unlinkSync(target);
    mkdirSync(target);
  }
}
if (!existsSync('node_modules/typescript')) {
  execSync('npm ci --global=false --include=dev --ignore-scripts --no-audit --no-fund', { stdio: 'inherit' });
}
execSync('npm run build', { stdio: 'inherit' });
