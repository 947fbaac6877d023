import { Unreadable } from './limits.js';

/** The text of a file as editors, shells and `cat` leave it, with `\n` for every line end. */
export function decode(bytes: Uint8Array): string {
  // Bytes that are not UTF-8, such as Windows-1252 in a comment, become U+FFFD, which no name may hold.
  const text = new TextDecoder(encodingOf(bytes)).decode(bytes);
  if (text.includes('\0')) throw new Unreadable('is not text in one encoding. Save it as UTF-8.');
  // Joined files keep the byte-order mark of each, and DOS tools end a file with Ctrl-Z.
  return (text.includes('\r') ? text.replace(/\r+\n|\r/g, '\n') : text)
    .replaceAll('\ufeff', '')
    .replaceAll('\x1a', '');
}

/** A manifest starts with ASCII, so UTF-16 shows even without its mark. */
function encodingOf([first, second]: Uint8Array): string {
  if ((first === 0xff && second === 0xfe) || (first !== 0 && second === 0)) return 'utf-16le';
  if ((first === 0xfe && second === 0xff) || (first === 0 && second !== 0)) return 'utf-16be';
  return 'utf-8';
}
