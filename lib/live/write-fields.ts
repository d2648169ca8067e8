// The fields of a write, from which its check and its schema are made.
import { outOfRange, rangeError, wrongType } from '../base/errors.js';
import { toInstant, zoneNamed } from '../base/time/zone.js';
import { eachInSteps, PAUSE, type Steps } from '../base/work/steps.js';
import { checkerOf, type Fields, schemaOf } from '../question/fields.js';
import { badCombination, choice, type Form, LIMIT, NAMES, TEXT, TIME, timeForm } from '../question/forms.js';
import type { CheckContext, QuestionLimits } from '../question/limits.js';
import { listOf, named, type Schema } from '../question/schema.js';
import type { Trim } from '../store/changes/shrink.js';
import { removalOf, type SeriesRows, trimOf, type Write } from './write.js';

/** A date as text takes about a microsecond. */
const ITEMS_PER_STEP = 512;

/** What JSON's numbers cannot hold comes as text, as replies give it. */
const VALUE_AS_TEXT = /^-?(Infinity|\d{1,20})$/;

/** Its items are checked later, in steps. */
function longList(items: string, schema: Schema): Form<readonly unknown[]> {
  return {
    check(list, subject) {
      if (!Array.isArray(list)) throw wrongType(`an array of ${items}`, subject, list);
      return list as unknown[];
    },
    schema: () => listOf(schema),
  };
}

const ROWS_FIELDS = {
  name: { form: TEXT, required: true, help: 'the series to extend, or to start' },
  values: {
    form: longList('numbers', { type: ['number', 'null', 'string'], pattern: VALUE_AS_TEXT.source }),
    required: true,
    help: 'oldest first; null is a gap, and an infinity or an integer beyond 2^53 is text',
  },
  times: { form: longList('times', named('Time')), help: 'one for each value, if the series has times' },
} satisfies Fields;

const version = { form: TEXT, help: 'fail, and change nothing, unless the index has this version' };

export const EXISTING = choice({ error: 'error', skip: 'skip', replace: 'replace' } as const);

/** A row's time must be known, where a question's may be the nearest guess. */
export const ROW_TIME = timeForm((wall, zone, subject, text) => {
  const [earliest, latest] = [zoneNamed(zone).earliest(wall), zoneNamed(zone).latest(wall)];
  if (earliest === latest) return earliest;
  // A date stands for its day, which has a start even if clocks skip midnight or show it twice.
  if (text.length <= 10) return toInstant(wall, zone);
  const cause = Number.isNaN(earliest) ? 'never showed' : 'twice showed';
  throw rangeError(`Clocks in ${zone} ${cause} ${text}, which is ${subject}. Write it with its offset.`);
});

export const TRIM_FIELDS = {
  before: {
    form: TIME,
    flag: '--before <TIME>',
    conflicts: ['since', 'keep'],
    help: 'drop the values before this time',
  },
  since: { form: TIME, flag: '--since <TIME>', conflicts: ['keep'], help: 'drop the values at or after this time' },
  keep: { form: LIMIT, flag: '--keep <N>', help: 'drop all but the last so many values of each series' },
  series: { form: NAMES, flag: '--series <NAME>', help: 'only in these series; * stands for any text' },
} satisfies Fields;

export const WRITE_FIELDS = {
  append: {
    series: { form: longList('series', named('NewRows')), required: true, help: 'the new rows, by series' },
    existing: { form: EXISTING, help: "what to do with a row at or before its series' last time (default: error)" },
    version,
  },
  remove: { series: { form: NAMES, required: true, help: 'the series to remove; * stands for any text' }, version },
  trim: { ...TRIM_FIELDS, version },
} satisfies Record<string, Fields>;

export type WriteKind = keyof typeof WRITE_FIELDS;
export const WRITE_KINDS = Object.keys(WRITE_FIELDS) as readonly WriteKind[];

const checkRows = checkerOf(ROWS_FIELDS);

function valueOf(value: unknown, subject: string, at: number): number | bigint {
  if (typeof value === 'number' || value === null) return value ?? NaN;
  if (typeof value !== 'string' || !VALUE_AS_TEXT.test(value))
    throw wrongType('a number or null', `${subject}.values[${at}]`, value);
  return value.endsWith('y') ? Number(value) : BigInt(value);
}

function* newRowsOf(item: unknown, subject: string, limits: CheckContext): Steps<SeriesRows> {
  const given = checkRows(item, subject, limits);
  const { length } = given.values;
  if (given.times && given.times.length !== length)
    throw outOfRange(`${length}, one for each value,`, `the number of ${subject}.times`, given.times.length);
  const values = new Array<number | bigint>(length);
  const times = given.times && new Float64Array(length);
  yield* eachInSteps(length, ITEMS_PER_STEP, (at) => {
    values[at] = valueOf(given.values[at], subject, at);
    if (!times) return;
    times[at] = ROW_TIME.check(given.times![at], `${subject}.times[${at}]`, limits);
    if (at > 0 && times[at] < times[at - 1])
      throw outOfRange('a time no earlier than the one before it', `${subject}.times[${at}]`, given.times![at]);
  });
  return { name: given.name, values, times };
}

export function checkTrim(given: unknown, subject: string, context: CheckContext): Trim & { version?: string } {
  const trim = checkerOf(WRITE_FIELDS.trim)(given, subject, context, '');
  if ([trim.before, trim.since, trim.keep].filter((each) => each !== undefined).length === 1) return trim;
  throw badCombination('Give exactly one of before, since and keep.');
}

export function* checkWrite(kind: WriteKind, body: unknown, limits: CheckContext): Steps<Write> {
  if (kind === 'remove') return removalOf(checkerOf(WRITE_FIELDS.remove)(body, 'the body', limits, ''));
  if (kind === 'trim') return trimOf(checkTrim(body, 'the body', limits));
  const append = checkerOf(WRITE_FIELDS.append)(body, 'the body', limits, '');
  const [series, names]: [SeriesRows[], Set<string>] = [[], new Set()];
  for (const [at, item] of append.series.entries()) {
    const rows = yield* newRowsOf(item, `series[${at}]`, limits);
    if (names.has(rows.name)) throw outOfRange('a name not yet used', `series[${at}].name`, rows.name);
    names.add(rows.name);
    series.push(rows);
    yield PAUSE;
  }
  return { rows: { series, existing: append.existing ?? 'error' }, version: append.version };
}

export function writeSchemas(limits: QuestionLimits): Record<string, Schema> {
  return {
    NewRows: schemaOf(ROWS_FIELDS, limits),
    AppendBody: schemaOf(WRITE_FIELDS.append, limits),
    RemoveBody: schemaOf(WRITE_FIELDS.remove, limits),
    TrimBody: schemaOf(WRITE_FIELDS.trim, limits),
  };
}
