// The kinds of value that a question's fields take. Each is checked, described, and read from text, in one place.
import * as schema from './schema.js';
import { type Coded, outOfRange, SmiError, wrongType } from '../base/errors.js';
import { flag, isList, namesOf, undated, wholeNumber } from '../base/option-checks.js';
import { MAX_PATTERN_LENGTH } from '../base/sizes.js';
import { IN_CALENDAR, isInCalendar } from '../base/time/calendar.js';
import { isWallTime, parseTime } from '../base/time/parse-time.js';
import { toInstant } from '../base/time/zone.js';
import type { Overlap, Pattern } from '../base/types.js';
import type { CheckContext, QuestionLimits } from './limits.js';
import { parsePattern } from './pattern-text.js';

export interface Form<Value, Parsed = Value> {
  /** Nothing is coerced. A JSON Schema validator would not do, since a host app's may read null as 0. */
  check(value: unknown, subject: string, limits: CheckContext): Value;
  schema(limits: QuestionLimits): schema.Schema;
  /** Reads a flag's argument or a link's field. An error's message can be shown as it is. */
  parse?: (text: string) => Parsed;
  /** Makes one value of several, if its flag may repeat. */
  join?(values: readonly Parsed[]): Parsed;
  /** Every text that `parse` takes, if they are few. */
  choices?: readonly string[];
}

export type TextForm<Value, Parsed = Value> = Form<Value, Parsed> & { parse: (text: string) => Parsed };

const DECIMAL = /^[+-]?(\d+\.?\d*|\.\d+)(e[+-]?\d+)?$/i;
const ISO_DATE = /^\d{4}(-\d\d(-\d\d([T ]\d.*)?)?)?$/;

export function unreadable(message: string): never {
  throw new SmiError('ERR_SMI_OUT_OF_RANGE', message);
}

/** For keys that are each right, and wrong together. */
export function badCombination(message: string): Coded<TypeError> {
  return Object.assign(new TypeError(message), { code: 'ERR_SMI_INVALID_TYPE' as const });
}

export function whole(least: number, most = Number.MAX_SAFE_INTEGER): TextForm<number> {
  const isBounded = most < Number.MAX_SAFE_INTEGER;
  return {
    check: (value, subject) => wholeNumber(value, subject, least, most),
    schema: () => ({ type: 'integer', minimum: least, ...(isBounded && { maximum: most }) }),
    parse: (text) =>
      /^\d+$/.test(text) && Number(text) >= least && Number(text) <= most
        ? Number(text)
        : unreadable(`Expected a whole number from ${least}${isBounded ? ` to ${most}` : ' up'}.`),
  };
}

/** A whole number, or Infinity, which text calls "all". */
export const LIMIT: TextForm<number> = {
  ...whole(0),
  parse: (text) =>
    text === 'all'
      ? Infinity
      : /^\d+$/.test(text)
        ? whole(0).parse(text)
        : unreadable('Expected a whole number from 0 up, or all.'),
  check: (value, subject) => (value === Infinity ? value : wholeNumber(value, subject, 0, Infinity)),
};

export function decimal(least: number, most: number, example: string): TextForm<number> {
  return {
    check(value, subject) {
      if (typeof value === 'number' && value >= least && value <= most) return value;
      const expected = `a number ${most === Infinity ? `of ${least} or more` : `from ${least} to ${most}`}`;
      throw (typeof value === 'number' ? outOfRange : wrongType)(expected, subject, value);
    },
    schema: () => ({ type: 'number', minimum: least, ...(most < Infinity && { maximum: most }) }),
    parse: (text) =>
      DECIMAL.test(text) && Number(text) >= least && Number(text) <= Math.min(most, Number.MAX_VALUE)
        ? Number(text)
        : unreadable(`Expected a number from ${least}${most < Infinity ? ` to ${most}` : ' up'}, such as ${example}.`),
  };
}

/** One of a few values, each with its text. */
export function choice<Value extends string | boolean>(byText: Readonly<Record<string, Value>>): TextForm<Value> {
  const [choices, values] = [Object.keys(byText), Object.values(byText)];
  const expected = values.map((value) => JSON.stringify(value)).join(' or ');
  return {
    check: (value, subject) => {
      if (values.includes(value as Value)) return value as Value;
      throw (values.every((each) => typeof each === typeof value) ? outOfRange : wrongType)(expected, subject, value);
    },
    schema: () => ({ enum: values }),
    parse: (text) => (choices.includes(text) ? byText[text] : unreadable(`Expected ${choices.join(' or ')}.`)),
    choices,
  };
}

export const SWITCH: TextForm<boolean> = {
  ...choice({ true: true, false: false }),
  check: flag,
  schema: () => schema.flag,
};

export const OVERLAP = choice<Overlap>({ true: true, false: false, first: 'first' });

export const TEXT = {
  check(value: unknown, subject: string): string {
    if (typeof value !== 'string') throw wrongType('one string', subject, value);
    return value;
  },
  schema: () => schema.text,
  parse: (text) => text,
} satisfies TextForm<string>;

/** `place` gives the instant of a time with no offset. */
export function timeForm(
  place: (wall: number, zone: string, subject: string, text: string) => number = toInstant,
): TextForm<number, number | string> {
  return {
    check(given, subject, { zone }) {
      const expected = `${IN_CALENDAR}, or an ISO date such as "2024-01-31" or "2024-01-31T09:30:00Z",`;
      const value = undated(given);
      if (typeof value !== 'number' && typeof value !== 'string') throw wrongType(expected, subject, value);
      const time = typeof value === 'number' ? value : ISO_DATE.test(value) ? parseTime(value) : undefined;
      if (time === undefined || !isInCalendar(time)) throw outOfRange(expected, subject, value);
      const needsZone = zone !== undefined && typeof value === 'string' && isWallTime(value);
      return needsZone ? place(time, zone, subject, value) : time;
    },
    schema: () => schema.named('Time'),
    // A time with no offset stays text, since the index that has its zone may not be open yet.
    parse(text) {
      const time = parseTime(text);
      if (time === undefined || !isInCalendar(time))
        return unreadable(`"${text}" is no clear time. Write 2019, 2019-03-04 or 2019-03-04T09:30.`);
      return isWallTime(text) ? wallText(time) : time;
    },
  };
}

/** ISO 8601 with no offset, to the microsecond. */
function wallText(time: number): string {
  const whole = Math.floor(time);
  return new Date(whole).toISOString().slice(0, -1) + (time - whole).toFixed(3).slice(2);
}

export const TIME = timeForm();

/** In the library an infinite time leaves that end open. */
export const TIME_BOUND: typeof TIME = {
  ...TIME,
  check: (time, subject, context) =>
    time === Infinity || time === -Infinity ? time : TIME.check(time, subject, context),
};

export const NAMES: TextForm<readonly string[]> = {
  check(names, subject, { maxNames = Infinity }) {
    if (Array.isArray(names) && names.length > maxNames)
      throw outOfRange(`at most ${maxNames} names`, subject, names.length);
    return namesOf(names, subject);
  },
  schema: ({ maxNames }) => ({ oneOf: [schema.text, { ...schema.listOf(schema.text), maxItems: maxNames }] }),
  parse: (text) => [text],
  join: (lists) => lists.flat(),
};

export const PATTERN: TextForm<Pattern> = {
  check(pattern, subject) {
    if (!isList(pattern)) throw wrongType('an array of numbers', subject, pattern);
    if (pattern.length < 1 || pattern.length > MAX_PATTERN_LENGTH)
      throw outOfRange(`1 to ${MAX_PATTERN_LENGTH} values`, subject, pattern.length);
    for (let at = 0; at < pattern.length; at++) {
      const value = pattern[at];
      if (typeof value !== 'number' && typeof value !== 'bigint')
        throw wrongType('a number', `${subject}[${at}]`, value);
    }
    return pattern as Pattern;
  },
  schema: () => schema.named('Pattern'),
  parse(text) {
    const pattern = parsePattern(text);
    return pattern.length > 0 ? pattern : unreadable('There is no value. Give numbers, such as "1 3 2".');
  },
};

export function batchOf<Value>(form: Form<Value>, items: string): Form<readonly Value[]> {
  return {
    check(list, subject, limits) {
      if (!Array.isArray(list)) throw wrongType(`an array of ${items}`, subject, list);
      if (list.length > limits.maxBatch)
        throw outOfRange(`at most ${limits.maxBatch} ${items}`, 'a batch', list.length);
      return Array.from(list, (item, at) => form.check(item, `${subject}[${at}]`, limits));
    },
    schema: (limits) => ({ ...schema.listOf(form.schema(limits)), maxItems: limits.maxBatch }),
  };
}

const RANGE = decimal(0, Infinity, '2.5, or a percentage, such as 10%');

/** The one text of two fields: "5" is in the data's units, and "5%" is a share of a window's largest value. */
export function parseLeastRange(text: string): { minRange: number } | { minRelativeRange: number } {
  const amount = text.replace(/\s*%$/, '');
  return amount === text ? { minRange: RANGE.parse(amount) } : { minRelativeRange: RANGE.parse(amount) / 100 };
}
