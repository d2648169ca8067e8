/** What would move a cursor, reorder a line or break XML. */
const UNSAFE = /[\p{Cc}\p{Cs}\p{Bidi_Control}\p{Zl}\p{Zp}\ufffe\uffff]/gu;
const SHORT_ESCAPES: Readonly<Record<string, string>> = { '\t': '\\t', '\n': '\\n', '\r': '\\r' };

function unicodeEscape(character: string): string {
  return `\\u${character.charCodeAt(0).toString(16).padStart(4, '0')}`;
}

export function printable(text: string): string {
  return text.replace(UNSAFE, (character) => SHORT_ESCAPES[character] ?? unicodeEscape(character));
}

/** One cell of a tab-separated line. A spreadsheet must not take it for a formula, or for the start of a quotation. */
export function tabCell(text: string): string {
  const cell = printable(text.replaceAll('\\', '\\\\'));
  return /^ *[=+\-@"]/.test(cell) && !/^[+-][\d.]+$/.test(cell) ? `\\${cell}` : cell;
}

export function xmlText(text: string): string {
  return printable(text).replace(/[&<>"']/g, (character) => `&#${character.charCodeAt(0)};`);
}

/** One line of JSON that is also safe on a terminal. */
export function jsonText(value: unknown): string {
  return JSON.stringify(value).replace(UNSAFE, unicodeEscape);
}

/** Matches come series by series, so a name is escaped once for all of them. */
export function rememberLast(escape: (name: string) => string): (name: string) => string {
  let last = { name: '', escaped: escape('') };
  return (name) => (name === last.name ? last : (last = { name, escaped: escape(name) })).escaped;
}
