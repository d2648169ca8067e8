// ARFF gives a date's layout as a pattern of Java's SimpleDateFormat.
import { clockOf, dateOf, DAY } from '../../../base/time/calendar.js';

export interface DatePattern {
  /** Whether `read` gives text, whose month name or zone is left to the table. Otherwise it gives a wall clock's time. */
  givesText: boolean;
  /** The earliest year that two digits can mean, if the pattern has such years. */
  firstYear?: number;
  /** Gives nothing for text that does not fit. */
  read(text: string): number | string | undefined;
}

/** Java takes two digits for a year from so long ago, up to 20 years ahead. */
const YEARS_BACK = 80;
const NAME = '[\\p{L}\\p{M}.]+';
const ZONE = '[A-Za-z]*[+-]\\d\\d?(?::?\\d\\d)?|[A-Za-z]+';
const WORDS: Readonly<Record<string, string>> = { a: '[AaPp]\\.?[Mm]\\.?', E: NAME, z: ZONE, Z: ZONE, X: ZONE };

function partsOf(pattern: string): RegExpExecArray[] {
  return [...pattern.slice(0, 100).matchAll(/'((?:[^']|'')*)'|([a-zA-Z])\2*|./gsu)];
}

/** What the pattern has that cannot be read. Java counts weeks by the writer's locale, which the file does not give. */
export function unreadablePart(pattern: string): string | undefined {
  const [whole] = partsOf(pattern).find(([, , letter]) => letter && !'yYMLdDHhKkmsSaEuzZX'.includes(letter)) ?? [];
  return whole && (/^[wW]/.test(whole) ? 'weeks, whose days differ from country to country' : `the field ${whole}`);
}

function hourOf({ H, h, K, k, a }: Partial<Record<string, string>>): number {
  const ofHalf = h ?? K;
  if (ofHalf === undefined) return k === '24' ? 0 : Number(H ?? k ?? 0);
  // People write hh for HH, so with no AM or PM the hour stays as it is.
  if (a === undefined) return Number(ofHalf);
  return Number(ofHalf) > 12 ? NaN : (Number(ofHalf) % 12) + (/^p/i.test(a) ? 12 : 0);
}

/** Gives nothing for a pattern with no year, or with a field twice. Such cells are read as they would be in CSV. */
export function compileDatePattern(pattern: string): DatePattern | undefined {
  const parts = partsOf(pattern);
  const written = parts.map(([, , letter]) => letter ?? '');
  // Y and D are the year of a week and the day of a year. Beside a month, they are slips for y and d.
  const aliases: Record<string, string> = { Y: 'y', L: 'M', Z: 'z', X: 'z', D: written.includes('M') ? 'd' : 'D' };
  const letters = written.map((letter) => aliases[letter] ?? letter);
  const fields = letters.filter(Boolean);
  if (!fields.includes('y') || new Set(fields).size < fields.length) return undefined;
  const widthOf = (letter: string): number => parts[letters.indexOf(letter)]?.[0].length ?? 0;
  const wordOf = (letter: string): string | undefined => (letter === 'M' && widthOf('M') > 2 ? NAME : WORDS[letter]);
  const source = parts.map(([whole, quoted], at) => {
    const [letter, next] = [letters[at], letters.at(at + 1)];
    const literal = quoted === undefined ? whole : quoted.replaceAll("''", "'") || "'";
    if (!letter) return literal.replace(/[\\^$.*+?()[\]{}|/]/g, '\\$&').replace(/\s/g, '\\s+');
    // Numbers with nothing between them have a fixed width.
    return `(?<${letter}>${wordOf(letter) ?? `\\d{${next && !wordOf(next) ? whole.length : '1,9'}}`})`;
  });
  const matcher = RegExp(`^${source.join('').replace(/(\\s\+)+/g, '\\s+')}$`, 'u');
  const hasName = widthOf('M') > 2;
  const givesText = hasName || fields.includes('z');
  const firstYear = widthOf('y') <= 2 ? new Date().getUTCFullYear() - YEARS_BACK : undefined;
  const read = (text: string): number | string | undefined => {
    const found: Partial<Record<string, string>> | undefined =
      text.length > 200 ? undefined : matcher.exec(text)?.groups;
    if (!found) return undefined;
    const { y = '', M = 1, d = 1, D, m = 0, s = 0, S = 0, z } = found;
    const year = firstYear && y.length === 2 ? firstYear + ((+y + 100 - (firstYear % 100)) % 100) : +y;
    const date = D ? dateOf(year, 1, 1) + (+D - 1) * DAY : dateOf(year, hasName ? 1 : +M, +d);
    const time = date + clockOf(hourOf(found), +m, +s) + +S;
    if (new Date(date).getUTCFullYear() !== year || Number.isNaN(time)) return undefined;
    if (!givesText) return time;
    const [day, clock] = new Date(time).toISOString().slice(0, -1).split('T');
    return `${hasName ? `${d} ${M} ${year}` : day} ${clock}${z ? ` ${z}` : ''}`;
  };
  return { givesText, firstYear, read };
}
