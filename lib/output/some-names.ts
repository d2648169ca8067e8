import { printable } from './escape.js';

const MOST_NAMED = 3;

export function someNames(names: readonly string[]): string {
  const shown = names.slice(0, MOST_NAMED).map((name) => printable(JSON.stringify(name)));
  return shown.join(', ') + (names.length > MOST_NAMED ? ` and ${names.length - MOST_NAMED} more` : '');
}
