// The lengths that a pattern is stretched to.
import { outOfRange } from '../base/errors.js';
import { isList } from '../base/option-checks.js';
import { MAX_NEAREST_LENGTH } from '../base/sizes.js';
import { type TextForm, unreadable, whole } from './forms.js';
import { listOf } from './schema.js';

const MOST_LENGTHS = 64;
const LENGTH = whole(2, MAX_NEAREST_LENGTH);

function distinct(lengths: readonly number[]): number[] {
  return [...new Set(lengths)].sort((a, b) => a - b);
}

function fewLengths(lengths: readonly number[]): number[] {
  const list = distinct(lengths);
  if (list.length <= MOST_LENGTHS) return list;
  return unreadable(`These are ${list.length} lengths, and the most is ${MOST_LENGTHS}. List some, as in 20,30,45,70.`);
}

function parseRange(text: string): number[] {
  const [, from = text, to = from] = /^(\d+)\.\.(\d+)$/.exec(text) ?? [];
  if (!/^\d+$/.test(from)) unreadable('Expected a length such as 30, or a range such as 20..60.');
  const [least, most] = [LENGTH.parse(from), LENGTH.parse(to)];
  if (least > most) unreadable(`Write the shorter length first: ${most}..${least}.`);
  return Array.from({ length: most - least + 1 }, (_, at) => least + at);
}

/** One length, or a list of them, which comes out ascending. */
export const LENGTHS: TextForm<number | readonly number[]> = {
  check(given, subject, limits) {
    if (!isList(given)) return LENGTH.check(given, subject, limits);
    if (given.length < 1 || given.length > MOST_LENGTHS)
      throw outOfRange(`1 to ${MOST_LENGTHS} lengths`, subject, given.length);
    return distinct(Array.from(given, (length, at) => LENGTH.check(length, `${subject}[${at}]`, limits)));
  },
  schema: (limits) => ({
    oneOf: [LENGTH.schema(limits), { ...listOf(LENGTH.schema(limits)), minItems: 1, maxItems: MOST_LENGTHS }],
  }),
  parse: (text) => (/^\d+$/.test(text) ? LENGTH.parse(text) : fewLengths(text.split(/ *, */).flatMap(parseRange))),
  join: (values) => (values.length === 1 ? values[0] : fewLengths(values.flat())),
};

/** As `LENGTHS` reads them. */
export function formatLengths(lengths: number | readonly number[]): string {
  if (typeof lengths === 'number') return String(lengths);
  const [first, last] = [lengths[0], lengths[lengths.length - 1]];
  return last - first + 1 === lengths.length ? `${first}..${last}` : lengths.join(',');
}

export function longestOf(lengths: number | readonly number[] | undefined): number | undefined {
  return typeof lengths === 'object' ? lengths.at(-1) : lengths;
}
