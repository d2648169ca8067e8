import { clockOf, dateOf } from '../../time/calendar.js';

const FIELDS = 'yMdHmsS';

/**
 * Gives a reader for a Java date pattern that is all numbers, with four digits for the year. It gives what a wall
 * clock showed, or NaN. Dates with names or zones say themselves what their parts are, and need no pattern.
 */
export function numericDateReader(pattern: string): ((text: string) => number) | undefined {
  const parts = [...pattern.slice(0, 100).matchAll(/'([^']*)'|([a-zA-Z])\2*|./g)];
  const letters = parts.flatMap(([, , letter]) => letter ?? []);
  const isNumeric = letters.every((letter) => FIELDS.includes(letter)) && !pattern.includes('MMM');
  if (!isNumeric || !pattern.includes('yyyy') || new Set(letters).size < letters.length) return undefined;
  const source = parts.map(([whole, literal, letter], at) => {
    if (!letter) return (literal ?? whole).replace(/[^\w ]/g, '\\$&');
    // Fields with nothing between them have a fixed width.
    return `(?<${letter}>\\d{${parts[at + 1]?.[2] ? whole.length : '1,9'}})`;
  });
  const matcher = RegExp(`^${source.join('')}$`);
  return (text) => {
    const { y, M = 1, d = 1, H = 0, m = 0, s = 0, S = 0 } = matcher.exec(text)?.groups ?? {};
    return dateOf(+y, +M, +d) + clockOf(+H, +m, +s) + +S;
  };
}
