/** One piece of a Go template. We read fields and map lookups; any other action is kept as its source. */
export type Part =
  | { type: 'text'; text: string }
  | { type: 'field'; path: string[]; source: string }
  | { type: 'other'; source: string }
  | { type: 'unclosed'; source: string };

const FIELD = /^(?:\.[A-Za-z_]\w*)+$/;
const INDEX = /^index\s+((?:\.[A-Za-z_]\w*)+)\s+(?:"([^"\\]*)"|`([^`]*)`)$/;
const SPACE = /[ \t\r\n]/;

export function parseTemplate(template: string): Part[] {
  const parts: Part[] = [];
  let at = 0;
  let trimNext = false;
  for (;;) {
    const open = template.indexOf('{{', at);
    const trimBefore = open >= 0 && template[open + 2] === '-' && SPACE.test(template.charAt(open + 3));
    let text = template.slice(at, open < 0 ? undefined : open);
    if (trimNext) text = text.trimStart();
    if (trimBefore) text = text.trimEnd();
    if (text) parts.push({ type: 'text', text });
    if (open < 0) return parts;

    const start = open + (trimBefore ? 3 : 2);
    const close = findClose(template, start);
    if (close < 0) return [...parts, { type: 'unclosed', source: template.slice(open) }];
    trimNext = template[close - 1] === '-' && SPACE.test(template.charAt(close - 2));
    at = close + 2;
    const body = template.slice(start, trimNext ? close - 1 : close).trim();
    const isComment = body.startsWith('/*') && body.indexOf('*/', 2) === body.length - 2;
    if (!isComment) parts.push(toAction(body, template.slice(open, at)));
  }
}

/** The `}}` that ends an action. One inside a string or a comment does not. */
function findClose(template: string, from: number): number {
  let closer = '';
  for (let at = from; at < template.length; at++) {
    const char = template.charAt(at);
    if (closer) {
      if (char === '\\' && (closer === '"' || closer === "'")) at++;
      else if (template.startsWith(closer, at)) closer = '';
    } else if (template.startsWith('}}', at)) return at;
    else if (template.startsWith('/*', at)) [closer, at] = ['*/', at + 1];
    else if ('"\'`'.includes(char)) closer = char;
  }
  return -1;
}

function toAction(body: string, source: string): Part {
  if (FIELD.test(body)) return { type: 'field', path: body.slice(1).split('.'), source };
  const [, map, quoted, raw] = INDEX.exec(body) ?? [];
  if (map) return { type: 'field', path: [...map.slice(1).split('.'), quoted ?? raw ?? ''], source };
  return { type: 'other', source };
}
