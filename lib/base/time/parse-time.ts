import { isWeekday, parseMonth, WESTERN } from './calendar-names.js';
import { dateOf, DAY, HOUR, parseClock, parseCompact, plainClock, twoDigits } from './calendar.js';
import { FIRST_SHORT_YEAR } from './short-years.js';

export const DATE_ORDERS = ['dmy', 'mdy', 'ymd'] as const;
export const EPOCH_UNITS = ['s', 'ms', 'us', 'ns', 'excel'] as const;

export type DateOrder = (typeof DATE_ORDERS)[number];
export type EpochUnit = (typeof EPOCH_UNITS)[number];

/** A time as written. Parsers fill one in, so that a row allocates nothing. */
export class Moment {
  /** Milliseconds since 1970 or, while `unsure`, since midnight. */
  time = NaN;
  /** The date is three numbers whose order is not known. */
  unsure = false;
  first = 0;
  second = 0;
  third = 0;
  shortYear = false;
  dotted = false;
  /** While `unsure`: the time is in MSK, whose offset depends on the date. */
  moscow = false;

  /** False if `time` is NaN. */
  set(time: number): boolean {
    this.time = time;
    this.unsure = this.shortYear = this.moscow = false;
    return !Number.isNaN(time);
  }

  /** NaN if there is no such date in that order. */
  in(order: DateOrder): number {
    const { time, first, second, third, shortYear } = this;
    if (!this.unsure) return time;
    const year = shortYear ? fullYear(third) : third;
    let date = NaN;
    if (order !== 'ymd') date = order === 'dmy' ? dateOf(year, second, first) : dateOf(year, first, second);
    else if (shortYear) date = dateOf(fullYear(first), second, third);
    return this.moscow ? inMoscow(time + date) : time + date;
  }
}

function fullYear(year: number): number {
  return year + (year + 1900 < FIRST_SHORT_YEAR ? 2000 : 1900);
}

/** yyyy-mm-dd, then perhaps a time of day: the commonest spelling, read by position for speed. */
export function isoTime(text: string): number {
  if (text.length < 10 || text.charCodeAt(4) !== 45 || text.charCodeAt(7) !== 45) return NaN;
  const date = dateOf(twoDigits(text, 0) * 100 + twoDigits(text, 2), twoDigits(text, 5), twoDigits(text, 8));
  if (text.length === 10) return date;
  return text[10] === 'T' || text[10] === ' ' ? date + plainClock(text, 11) : NaN;
}

/** Three numbers with the same mark between them, then perhaps a time of day. */
function parseNumericDate(text: string, moment: Moment): boolean {
  let first = 0;
  let second = 0;
  let third = 0;
  let firstEnd = 0;
  let thirdStart = 0;
  let mark = 0;
  let at = 0;
  for (; at < text.length; at++) {
    const code = text.charCodeAt(at);
    if (code >= 48 && code <= 57) third = third * 10 + code - 48;
    else if (thirdStart > 0) break;
    else if (mark === 0 && code >= 45 && code <= 47) {
      mark = code;
      first = third;
      firstEnd = at;
      third = 0;
    } else if (code === mark) {
      second = third;
      thirdStart = at + 1;
      third = 0;
    } else return false;
  }
  if (thirdStart === 0 || thirdStart - firstEnd > 4) return false;
  const clock = at === text.length ? 0 : text[at] === ' ' || text[at] === 'T' ? parseClock(text, at + 1) : NaN;
  const thirdLength = at - thirdStart;
  if (firstEnd === 4) return thirdLength <= 2 && moment.set(dateOf(first, second, third) + clock);
  if (firstEnd > 2 || (thirdLength !== 2 && thirdLength !== 4) || !moment.set(clock)) return false;
  moment.unsure = true;
  moment.first = first;
  moment.second = second;
  moment.third = third;
  moment.shortYear = thirdLength === 2;
  moment.dotted = mark === 46;
  return !Number.isNaN(moment.in('dmy')) || !Number.isNaN(moment.in('mdy')) || !Number.isNaN(moment.in('ymd'));
}

export function weekOf(year: number, week: number): number {
  const fourth = dateOf(year, 1, 4);
  const monday = fourth - ((new Date(fourth).getUTCDay() + 6) % 7) * DAY;
  return week >= 1 && week <= 53 ? monday + (week - 1) * 7 * DAY : NaN;
}

const NAME = String.raw`([\p{L}\p{M}]{3,})\.?`;
const GAP = '[-/., ]*';
const SPELLINGS: readonly [RegExp, (parts: string[]) => number][] = [
  [/^(\d{4})(?:[-/]|[- ]?m)(\d\d?)$/, ([year, month]) => dateOf(+year, +month, 1)],
  [/^(\d\d?)[-/](\d{4})$/, ([month, year]) => dateOf(+year, +month, 1)],
  [/^(\d{4})[-/ ]?q([1-4])$/, ([year, quarter]) => dateOf(+year, +quarter * 3 - 2, 1)],
  [/^(\d{4})[-/ ]?[sh]([12])$/, ([year, half]) => dateOf(+year, +half * 6 - 5, 1)],
  [/^\/date\((-?\d{1,15})(?:[+-]\d{4})?\)\/$/, ([millis]) => +millis],
  [/^q([1-4])[-/ ]?(\d{4})$/, ([quarter, year]) => dateOf(+year, +quarter * 3 - 2, 1)],
  [/^(\d{4})-?w(\d\d)$/, ([year, week]) => weekOf(+year, +week)],
  [/^(\d{4}) ?[年년. ] ?(\d\d?) ?[月월. ] ?(\d\d?)[日일.]?$/, ([year, month, day]) => dateOf(+year, +month, +day)],
  [/^(\d{4})[年년] ?(\d\d?)[月월]$/, ([year, month]) => dateOf(+year, +month, 1)],
  [/^(\d{4}-\d\d-\d\d)t(\d\d)z?$/, ([date, hour]) => parseCompact(date.replaceAll('-', '') + hour)],
  [/^(\d{8})[t _:-](\d{4}|\d{6})z?$/, ([date, clock]) => parseCompact(date + clock)],
  [/^(\d{8})[t ](\d{6})\.?(\d{3})z?$/, ([date, clock, millis]) => parseCompact(date + clock) + +millis],
  [
    RegExp(`^(\\d{4})${GAP}${NAME}${GAP}(?:(\\d\\d?)\\.?)?$`, 'u'),
    ([y, name, d = '1']) => dateOf(+y, parseMonth(name), +d),
  ],
  [RegExp(`^(\\d\\d?)?${GAP}${NAME}${GAP}(\\d{4})$`, 'u'), ([d = '1', name, y]) => dateOf(+y, parseMonth(name), +d)],
  [RegExp(`^${NAME}${GAP}(\\d\\d?)[-/., ]+(\\d{4})$`, 'u'), ([name, d, y]) => dateOf(+y, parseMonth(name), +d)],
];
const TWO_DIGIT_YEAR = RegExp(`^(?:(\\d\\d?)${GAP}${NAME}${GAP}|${NAME}(?: (\\d\\d?),? |-))(\\d\\d)$`, 'u');
const CLOCK_WITHIN =
  /(?:^|(?<=\d)t|[ _])(\d\d?:\d\d?(?::\d\d?(?:[.,:]\d+)?)?(?: ?[ap]\.?m\.?)?(?: ?[a-z]{1,4}\b)?(?: ?[+-]\d\d?:?(?:\d\d)?)?)/;

function parseSpelledDate(date: string, moment: Moment): boolean {
  for (const [pattern, read] of SPELLINGS) {
    const match = pattern.exec(date);
    if (match) return moment.set(read(match.slice(1)));
  }
  const match = TWO_DIGIT_YEAR.exec(date);
  if (!match)
    return parseNumericDate(
      date.replaceAll('. ', '.').replace(/^(\d\d?) (\d\d?) (?=(?:19|20)\d\d$)/, '$1/$2/'),
      moment,
    );
  const [, dayBefore, nameAfter, nameBefore, dayAfter, year] = match;
  const month = parseMonth(nameAfter ?? nameBefore, (dayBefore ?? dayAfter) ? undefined : WESTERN);
  if (!moment.set(dateOf(fullYear(+year), month, +(dayBefore ?? dayAfter ?? 1)))) {
    return false;
  }
  return (moment.shortYear = true);
}

/** Stands for its start. ISO 8601 parts the end or the duration with a slash, and people with a dash or a word. */
const INTERVAL = /^(\d{4}-\d\d[^/]*(?=\/[\dP])|\d{8}(?:T[^/]+)?(?=\/[\dP])|.{7,}?(?= (?:[-–—~/]|to|bis) .*\d))/;

/** A time in a file's name has hyphens for colons, and Go writes the zone's name after the offset. */
function withPlainClock(text: string): string {
  return text
    .replace(/^(\d{4}-\d\d-\d\d[T _]\d\d)-(\d\d)-(?=\d\d(?![\d:]))/, '$1:$2:')
    .replace(/(?<=:\d\d\S* [+-]\d{4}) (?:[A-Z]{3,5}|[+-]\d{2,4})(?: m=\S+)?$/, '');
}

/** Whether a time of day names its zone or its offset. */
export function hasOffset(text: string): boolean {
  const start = withPlainClock(INTERVAL.exec(text)?.[1] ?? text);
  return /(\d:\d\d?(?:[.,]\d+)?|\d ?[ap]\.?m\.?) ?([+-]\d|(ut|utc|gmt|msk|[a-z]{2,3}t)\b)|\d ?z$|^\/date/i.test(start);
}

/** Reads a date that is not just a number, and any time of day with it. */
export function parseMoment(text: string, moment: Moment): boolean {
  if (text.length > 80) return false;
  if (moment.set(isoTime(text)) || parseNumericDate(text, moment)) return true;
  if (!/\d/.test(text)) return false;
  const interval = INTERVAL.exec(text);
  if (interval && parseMoment(interval[1], moment)) return true;
  const tidy = withPlainClock(text)
    .normalize('NFKC')
    .toLowerCase()
    .replace(
      /^\[|\]$| \(.*\)$|(?<=\d)(st|nd|rd|th)\b|^(mon|tue|wed|thu|fri|sat|sun)[a-z]*\.?,? | (at|of|de|um|à|@)(?= )|(?<=\d{4}) ?[гrр]\.| uhr$/g,
      '',
    )
    .replace(/\s+/g, ' ');
  if (parseTidy(tidy, moment)) return true;
  const [, word, rest] = /^(\p{L}[\p{L}-]+)\.?,? (.*\d\d.*)$/u.exec(tidy) ?? [];
  return rest !== undefined && parseTidy(rest, moment) && isWeekday(word);
}

function parseTidy(tidy: string, moment: Moment): boolean {
  const clock = CLOCK_WITHIN.exec(tidy);
  if (!clock) return parseSpelledDate(tidy, moment);
  const date = tidy.replace(clock[0], '').replace(/^ |[, ]+$/g, '');
  if (!(/^\d{8}$/.test(date) ? moment.set(parseCompact(date)) : parseSpelledDate(date, moment))) return false;
  moment.time += parseClock(clock[1]);
  if (clock[1].endsWith('msk')) settleMoscow(moment);
  return !Number.isNaN(moment.time);
}

/** MSK was UTC+4 between these times, which are reckoned at its usual UTC+3. */
const MOSCOW_AHEAD = [dateOf(2011, 3, 27), dateOf(2014, 10, 26) - HOUR];

function inMoscow(time: number): number {
  return time >= MOSCOW_AHEAD[0] && time < MOSCOW_AHEAD[1] ? time - HOUR : time;
}

/** Corrects a time in MSK that was read as UTC+3. */
export function settleMoscow(moment: Moment): void {
  if (moment.unsure) moment.moscow = true;
  else moment.time = inMoscow(moment.time);
}

/** Seconds, milliseconds, microseconds or nanoseconds: the one that puts `count` between 1973 and 2128. */
export function epochUnitOf(count: number): EpochUnit | undefined {
  return (['s', 'ms', 'us', 'ns'] as const).find(
    (_, step) => count >= 1e8 * 1000 ** step && count < 5e9 * 1000 ** step,
  );
}

export function fromEpoch(count: number, unit: EpochUnit): number {
  if (unit === 'excel') return Math.round((count - 25_569) * 86_400) * 1000;
  if (unit === 'ms') return count;
  if (unit === 's') return Math.round(count * 1e6) / 1000;
  return Math.round(unit === 'ns' ? count / 1000 : count) / 1000;
}

/** Digits that also spell a date of our times are that date. */
function typedEpochUnit(digits: string): EpochUnit | undefined {
  const compact = parseCompact(digits);
  return compact >= dateOf(1900, 1, 1) && compact < dateOf(2100, 1, 1) ? undefined : epochUnitOf(+digits);
}

/** Whether a typed time is what a clock shows, and so needs a zone. */
export function isWallTime(text: string): boolean {
  const typed = text.trim();
  return /^\d+$/.test(typed) ? typedEpochUnit(typed) === undefined : !hasOffset(typed);
}

/**
 * Milliseconds since 1970 for a time that a person typed, in UTC unless it has an offset.
 * `undefined` if it is no time, or could be either of two.
 */
export function parseTime(text: string, dateOrder?: DateOrder): number | undefined {
  const typed = text.trim();
  if (/^\d+$/.test(typed)) {
    const [compact, unit] = [parseCompact(typed), typedEpochUnit(typed)];
    if (unit) return fromEpoch(+typed, unit);
    return Number.isNaN(compact) ? undefined : compact;
  }
  const moment = new Moment();
  if (!parseMoment(typed, moment)) return undefined;
  const readings = (dateOrder ? [dateOrder] : DATE_ORDERS).map((order) => moment.in(order));
  const times = new Set(readings.filter((time) => !Number.isNaN(time)));
  return times.size === 1 ? [...times][0] : undefined;
}

/** About 1989. Counts that give earlier times are too like other numbers. */
export const RECENT_TIME = 6e11;

export function isRecentEpoch(count: number, unit = epochUnitOf(count)): boolean {
  return unit !== undefined && fromEpoch(count, unit) > RECENT_TIME;
}
