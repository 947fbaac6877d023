// Parses a file with the YAML library that `check` uses, and does nothing else. Usage: parse-only.js FILE
import { readFileSync } from 'node:fs';
import { parse } from 'yaml';

const documents = readFileSync(process.argv[2], 'utf8').split(/^---\n/m);
console.log(documents.map((text) => parse(text, { uniqueKeys: false })).length);
