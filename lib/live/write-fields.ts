// The fields of a write, from which its check and its schema are made.
import { outOfRange, wrongType } from '../base/errors.js';
import { eachInSteps, PAUSE, type Steps } from '../base/work/steps.js';
import { type Checked, checkerOf, type Fields, schemaOf } from '../question/fields.js';
import { badCombination, choice, type Form, NAMES, TEXT, TIME, whole } from '../question/forms.js';
import type { QuestionLimits } from '../question/limits.js';
import { listOf, named, type Schema } from '../question/schema.js';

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

const WRITE_FIELDS = {
  append: {
    series: { form: longList('series', named('NewRows')), required: true, help: 'the new rows, by series' },
    existing: {
      form: choice({ error: 'error', skip: 'skip', replace: 'replace' } as const),
      help: "what to do with a row at or before its series' last time (default: error)",
    },
    version,
  },
  remove: { series: { form: NAMES, required: true, help: 'the series to remove; * stands for any text' }, version },
  trim: {
    before: { form: TIME, help: 'drop the values before this time' },
    keep: { form: whole(0), help: 'in place of before: drop all but the last so many values' },
    series: { form: NAMES, help: 'only in these series; * stands for any text' },
    version,
  },
} satisfies Record<string, Fields>;

export type WriteKind = keyof typeof WRITE_FIELDS;
export const WRITE_KINDS = Object.keys(WRITE_FIELDS) as readonly WriteKind[];

export interface NewRows {
  name: string;
  /** A gap is NaN. */
  values: readonly (number | bigint)[];
  times: Float64Array | undefined;
}

export type Write =
  | ({ kind: 'append'; series: NewRows[] } & Omit<Checked<typeof WRITE_FIELDS.append>, 'series'>)
  | ({ kind: 'remove' } & Checked<typeof WRITE_FIELDS.remove>)
  | ({ kind: 'trim' } & Checked<typeof WRITE_FIELDS.trim>);

const checkRows = checkerOf(ROWS_FIELDS);

function valueOf(value: unknown, subject: string, at: number): number | bigint {
  if (typeof value === 'number' || value === null) return value ?? NaN;
  if (typeof value !== 'string' || !VALUE_AS_TEXT.test(value))
    throw wrongType('a number or null', `${subject}.values[${at}]`, value);
  return value.endsWith('y') ? Number(value) : BigInt(value);
}

function* newRowsOf(item: unknown, subject: string, limits: QuestionLimits): Steps<NewRows> {
  const given = checkRows(item, subject, limits);
  const { length } = given.values;
  if (given.times && given.times.length !== length)
    throw outOfRange(`${length}, one for each value,`, `the number of ${subject}.times`, given.times.length);
  const values = new Array<number | bigint>(length);
  const times = given.times && new Float64Array(length);
  yield* eachInSteps(length, ITEMS_PER_STEP, (at) => {
    values[at] = valueOf(given.values[at], subject, at);
    if (!times) return;
    times[at] = TIME.check(given.times![at], `${subject}.times[${at}]`, limits);
    if (at > 0 && times[at] < times[at - 1])
      throw outOfRange('a time no earlier than the one before it', `${subject}.times[${at}]`, given.times![at]);
  });
  return { name: given.name, values, times };
}

export function* checkWrite(kind: WriteKind, body: unknown, limits: QuestionLimits): Steps<Write> {
  if (kind === 'remove') return { kind, ...checkerOf(WRITE_FIELDS.remove)(body, 'the body', limits, '') };
  if (kind === 'trim') {
    const trim = checkerOf(WRITE_FIELDS.trim)(body, 'the body', limits, '');
    if ((trim.before === undefined) === (trim.keep === undefined)) throw badCombination('Give either before or keep.');
    return { kind, ...trim };
  }
  const append = checkerOf(WRITE_FIELDS.append)(body, 'the body', limits, '');
  const [series, names]: [NewRows[], Set<string>] = [[], new Set()];
  for (const [at, item] of append.series.entries()) {
    const rows = yield* newRowsOf(item, `series[${at}]`, limits);
    if (names.has(rows.name)) throw outOfRange('a name not yet used', `series[${at}].name`, rows.name);
    names.add(rows.name);
    series.push(rows);
    yield PAUSE;
  }
  return { kind, ...append, series };
}

export function writeSchemas(limits: QuestionLimits): Record<string, Schema> {
  return {
    NewRows: schemaOf(ROWS_FIELDS, limits),
    AppendBody: schemaOf(WRITE_FIELDS.append, limits),
    RemoveBody: schemaOf(WRITE_FIELDS.remove, limits),
    TrimBody: schemaOf(WRITE_FIELDS.trim, limits),
  };
}
