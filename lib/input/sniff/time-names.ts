import { plainName, type Profile, withoutUnit } from '../cells/columns.js';

const DATE_WORDS = 'dates?|datum|fecha|jour|day|datetimes?|timestamps?|time|zeit|ts|ds|dt|epoch|unix|дата';
export const TIME_NAME = RegExp(`^(${DATE_WORDS}|t|data|period|month|year|yyyymm(dd)?|日期|时间|日付)$`);
const TIME_WORD =
  /(^|[^\p{L}])((trade|open|close|start|end|obs)?(date|time)|datum|datetimes?|timestamps?|epoch|unix)([^\p{L}]|$)|(created|updated).?at$|^(fiscal|calendar).?year$/u;
/** When a row was written down, which need not be when it was measured. */
export const BOOKKEEPING_NAME = /creat|updat|modif|realtime/;
export const ELAPSED_NAME = /^(time|timestamp|date|datum|zeit|elapsed(time)?|seconds|year)(_?(s|ms|sec))?$/;
export const CLOCK_NAME = /time|zeit|hora|heure|hhmm|время/;
/** Under these names, a column such as 9:30 is a time of day even where no date repeats. */
export const START_NAME = /^(start|begin|beginn|from|von|uhr|utc|gmt|local|[ecmp][sd]t|ces?t)$/;
/** Hours and minutes under these names are a measurement. */
export const DURATION_NAME = /dur|dauer|sleep|elapsed|length|pace|sunrise|sunset|daylight/;
/** Under these names, a plain number is a time of day. */
export const HOUR_NAME = /^(time|hour(_?(ending|beginning))?|he|hr|hh|hhmm|hhmmss|stunde)$/;
export const PART_NAMES = [
  /^(year|yr|yyyy|yy|jahr|ann[ée]e|año|ano)$/,
  /^(month(_?(name|num(ber)?|no))?|mon|mth|mo|mm|mn|monat|mois|mes|period)$/,
  /^(day|dy|dd|da|tag|jour|d[ií]a)$/,
  /^(hour|hr|hh|stunde)$/,
  /^(minute|mm|mn|mi)$/,
  /^(second|sec|ss)$/,
];

/** From the month on. */
export const SHORT_PART_NAMES = [/^m$/, /^d$/, /^h$/, /^(m|min)$/, /^s$/];
/** A column of text under such a name says which series a row is of. */
export const SERIES_NAME =
  /series|symbol|ticker|sensor|station|device|host|channel|metric|^(name|key|sym|site|stock|id)$/;
export const UNIT_NAME = /^((value_?)?units?(_?of_?measure(ment)?)?|uom|einheit|currency)$/;

export function isNamed({ names }: Profile, pattern: RegExp): boolean {
  return names.some((name) => pattern.test(plainName(withoutUnit(name))));
}

export function mentionsTime(column: Profile): boolean {
  const words = column.names.map((name) => name.replace(/(?<=\p{Ll})(?=\p{Lu})/gu, ' ').toLowerCase());
  return (
    isNamed(column, TIME_NAME) ||
    isNamed(column, /^(jahr|ann[ée]e|año|ano|fy)$/) ||
    words.some((name) => TIME_WORD.test(name))
  );
}
