// Parses a file with the YAML library that `check` uses, and does nothing else. Usage: parse-only.js FILE
import { readFileSync } from 'node:fs';
import { loadAll } from 'js-yaml';

console.log(loadAll(readFileSync(process.argv[2], 'utf8')).length);
