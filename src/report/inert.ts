/**
 * CI runners take a line of output that starts with `::`, or has `##[` in it, for a command. This escapes one
 * character of each, in a way that JSON reads back.
 */
export function inert(text: string): string {
  return text.replace(/^([^\S\n]*):(?=:)/gm, '$1\\u003a').replace(/(##(?:vso)?)\[/gi, '$1\\u005b');
}
