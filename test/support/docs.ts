import { readFileSync } from 'node:fs';
import { join } from 'node:path';
import { ROOT } from './process.js';

export function doc(name: string): string {
  return readFileSync(join(ROOT, name), 'utf8');
}

/** The fenced blocks under one heading of a page, so that tests run what the manual says. */
export function blocks(name: string, heading: string, language: string): string[] {
  const section =
    doc(name)
      .split(/^#{2,} /m)
      .find((text) => text.startsWith(`${heading}\n`)) ?? '';
  const found = Array.from(
    section.matchAll(new RegExp(`^\`\`\`${language}\\n([^]*?)^\`\`\``, 'gm')),
    ([, text]) => text,
  );
  if (found.length === 0) throw new Error(`${name} has no ${language} block under "${heading}"`);
  return found;
}
