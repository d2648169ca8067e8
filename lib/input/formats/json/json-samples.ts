import { nameIn } from '../../apply/row-order.js';
import { type CellKind, kindOf, toCell } from '../../cells/cells.js';
import { namesMatch, plainName } from '../../cells/columns.js';
import { byColumns, chosenColumns, type ColumnChoice, type ReadOptions } from '../../options.js';
import type { Read } from '../../recipe.js';
import { listOf, quote } from '../../report.js';
import type { InputFile } from '../../source.js';
import { isObject, isTime, type JsonObject } from './json-document.js';

const LABEL_NAME =
  /(^|[._\s])(id|code|status|label|class|index|no|number|version|year|station|sensor|channel|device)$|[a-z]Id$/i;
const NAME_NAME = /^(name|id|item_?id|series_?(id|name)?|unique_?id|symbol|ticker|target|key)$/i;
/** A position or a colour, and not a run of samples. */
const TUPLE_LENGTH = 4;
/** Beside a longer list, whole numbers are more likely its labels than the data. */
const DETAIL_LENGTH = 16;

/** A list, or an object that is keyed by time. */
type Samples = unknown[] | JsonObject;

function isSamples(value: unknown): value is Samples {
  if (!isObject(value)) return Array.isArray(value);
  const keys = Object.keys(value).slice(0, 3);
  return keys.length > 0 && keys.every(isTime);
}

function itemsOf(samples: Samples): unknown[] {
  return Array.isArray(samples) ? samples : Object.values(samples);
}

/** A record's plain values and lists, by their keys joined with dots. An array's fields are numbered. */
function fieldsOf(record: object, prefix = '', fields = new Map<string, unknown>()): Map<string, unknown> {
  for (const [key, value] of Object.entries(record)) {
    const name = Array.isArray(record) ? `item ${Number(key) + 1}` : prefix + key;
    if (isObject(value) && !isSamples(value)) fieldsOf(value, `${name}.`, fields);
    // One sample with its time, as an instant query gives.
    else
      fields.set(
        name,
        Array.isArray(value) &&
          value.length === 2 &&
          isTime(value[0]) &&
          !isTime(value[1]) &&
          typeof value[1] !== 'object'
          ? [value]
          : value,
      );
  }
  return fields;
}

function hasLeaf(value: unknown, test: (leaf: unknown) => boolean): boolean {
  if (typeof value !== 'object' || value === null) return test(value);
  return itemsOf(value as Samples)
    .slice(0, 600)
    .some((item) => hasLeaf(item, test));
}

function isNumber(value: unknown): boolean {
  return kindOf(toCell(value)) === 'number';
}

function isChosen(field: string, choice: ColumnChoice): boolean {
  return `.${plainName(field)}`.endsWith(`.${plainName(String(choice))}`) || namesMatch([field], String(choice));
}

interface Field {
  name: string;
  /** In each of the first records that has it. */
  values: unknown[];
}

function gather(records: readonly unknown[]): { lists: Field[]; plain: Field[] } {
  const [lists, plain] = [new Map<string, Field>(), new Map<string, Field>()];
  for (const record of records) {
    for (const [name, value] of typeof record === 'object' && record !== null ? fieldsOf(record) : []) {
      if (value === null) continue;
      const fields = typeof value === 'object' ? lists : plain;
      if (!fields.has(name)) fields.set(name, { name, values: [] });
      fields.get(name)!.values.push(value);
    }
  }
  return { lists: [...lists.values()], plain: [...plain.values()] };
}

/** An item that wraps a list of records, as in `[{"value": [{…}, {…}]}]`, counts for as many as it holds. */
function countOf(samples: Samples): number {
  const items = itemsOf(samples);
  if (!isObject(items[0]) || Object.values(items[0]).some(isTime)) return items.length;
  const wrapped = (item: unknown): number =>
    Object.values(isObject(item) ? item : {}).reduce<number>(
      (most, inner) => (Array.isArray(inner) && isObject(inner[0]) ? Math.max(most, inner.length) : most),
      1,
    );
  return items.reduce<number>((sum, item) => sum + wrapped(item), 0);
}

function sizeOf({ values }: Field): number {
  return values.reduce<number>((sum, samples) => sum + countOf(samples as Samples), 0);
}

function holdsRecords({ values }: Field): boolean {
  return values.some((list) => Array.isArray(list) && isObject(list[0]));
}

/** Records of text alone, with no times, such as `{"name": "state", "value": "23"}`. */
function areProperties(field: Field): boolean {
  const isMeasure = (leaf: unknown): boolean => typeof leaf === 'number' || isTime(leaf);
  return holdsRecords(field) && !field.values.some((list) => hasLeaf(list, isMeasure));
}

function distinct({ values }: Field): number {
  return new Set(values).size;
}

function kindIn({ values }: Field): CellKind {
  return isTime(values[0]) ? 'date' : kindOf(toCell(values[0]));
}

/** Whether the records are rows of a table, to which the lists are mere details. */
function areRows(longest: Field, plain: readonly Field[]): boolean {
  const [first] = longest.values as Samples[];
  const hasOwnTimes =
    !Array.isArray(first) || (hasLeaf(first, isTime) && hasLeaf(first, (leaf) => isNumber(leaf) && !isTime(leaf)));
  if (hasOwnTimes) return false;
  const measures = plain.some(
    (field) => kindIn(field) === 'number' && !LABEL_NAME.test(field.name) && distinct(field) > 1,
  );
  const timed = plain.some(
    (field) => kindIn(field) === 'date' && !/start|begin|from/i.test(field.name) && distinct(field) > 1,
  );
  const fractions = plain.some(({ values }) =>
    values.some((value) => typeof value === 'number' && !Number.isInteger(value)),
  );
  const areTuples = longest.values.every((list) => itemsOf(list as Samples).length <= TUPLE_LENGTH);
  const areDetails = fractions || sizeOf(longest) <= DETAIL_LENGTH * longest.values.length;
  return measures && ((timed && areDetails) || (areTuples && fractions));
}

/** The fields that name each series: one that is meant to, or else all that tell the records apart. */
function namingFields(plain: readonly Field[], count: number): string[] {
  const isFraction = (value: unknown): boolean => typeof value === 'number' && !Number.isInteger(value);
  const labels = plain.filter((field) => kindIn(field) !== 'date' && !field.values.some(isFraction));
  const meant = labels.filter(({ name }) => NAME_NAME.test(name));
  const unique = meant.find((field) => distinct(field) === count);
  const telling = labels.filter((field) => distinct(field) > 1 || field.values.length < count);
  return (unique ? [unique] : telling.length > 0 ? telling : meant).map(({ name }) => name);
}

/** Reads one record's lists as a document of their own. */
export type ListReader = (lists: JsonObject, file: InputFile, place: number) => Iterable<Read>;

/** Records that each hold a series: a list of samples, and labels that name it. */
export class SampleRecords {
  readonly #series: Read[] = [];
  #count = 0;

  constructor(
    private readonly lists: readonly string[],
    private readonly labels: readonly string[],
    private readonly file: InputFile,
    private readonly read: ListReader,
  ) {}

  add(record: unknown, place: number): void {
    const fields = typeof record === 'object' && record !== null ? fieldsOf(record) : new Map<string, unknown>();
    const labels = this.labels
      .filter((name) => (fields.get(name) ?? null) !== null)
      .map((name) => nameIn(toCell(fields.get(name))));
    const label = labels.join('/') || String(this.#count + 1);
    this.#count++;
    const lists = this.lists
      .map((name) => [name, fields.get(name)] as const)
      .filter(([, list]) => isSamples(list) && itemsOf(list).length > 0);
    if (lists.every(([name]) => COLUMN_NAMES.test(name))) {
      return this.file.report.noticeOnce(`records with no samples are left out.`, place);
    }
    const found = [...this.read(Object.fromEntries(lists), this.file, place)];
    for (const series of found) {
      const isPart = found.length > 1 || Boolean(this.file.options.by);
      const how = { quantity: {}, inferred: {}, ...series.how, labels: this.labels };
      this.#series.push({ ...series, how, name: isPart ? `${label}/${series.name}` : label });
    }
  }

  finish(): Read[] {
    return this.#series;
  }
}

const COLUMN_NAMES = /^(columns|column_names|fields)$/;

/** Gives nothing where `records`, the first of a file, are the rows of one table. */
export function sampleRecords(
  records: readonly unknown[],
  file: InputFile,
  read: ListReader,
): SampleRecords | undefined {
  const { options, report } = file;
  const holdsMore = (record: unknown): boolean =>
    typeof record === 'object' &&
    record !== null &&
    Object.values(record).some((value) => typeof value === 'object' && value !== null);
  if (!records.some(holdsMore)) return undefined;
  const { lists, plain } = gather(records);
  const bySize = lists
    .filter(({ values }) => values.some((list) => hasLeaf(list, isNumber)))
    .sort((one, other) => sizeOf(other) - sizeOf(one));
  // Timed records go before a list of properties, however long that is.
  const isTimed = bySize.some((field) => holdsRecords(field) && field.values.some((list) => hasLeaf(list, isTime)));
  const properties = new Set(isTimed ? bySize.filter(areProperties) : []);
  const numeric = [...bySize.filter((field) => !properties.has(field)), ...properties];
  const choices = chosenColumns(options);
  const isWanted = ({ name }: Field): boolean => choices.some((choice) => isChosen(name, choice));
  const wanted = numeric.find(isWanted);
  const longest = wanted ?? numeric.at(0);
  if (!longest || (!wanted && plain.some(isWanted))) return undefined;
  const isNested = choices.some((choice) => !/^\d+$/.test(String(choice)));
  const areSingle = sizeOf(longest) <= longest.values.length && !hasLeaf(longest.values[0], isTime);
  if (
    !wanted &&
    !isNested &&
    (areRows(longest, plain) || (areSingle && plain.some((field) => kindIn(field) === 'number')))
  ) {
    if (choices.length === 0) {
      report.notice(
        `the lists in ${quote(longest.name)} are left out. Pass --column ${quote(longest.name)} to read each as a series.`,
      );
    }
    return undefined;
  }

  const kept = lists.filter(
    (field) =>
      isWanted(field) || (sizeOf(field) === sizeOf(longest) && !properties.has(field)) || COLUMN_NAMES.test(field.name),
  );
  const leftOut = numeric.filter((field) => !kept.includes(field)).map(({ name }) => quote(name));
  const chosen = byColumns(options).flatMap((choice) => plain.find(({ name }) => isChosen(name, choice))?.name ?? []);
  const by = chosen.length > 0;
  const labels = by ? chosen : (file.earlier?.labels ?? namingFields(plain, records.length));
  if (labels.length > 0 && !plain.some(({ name }) => labels.includes(name)))
    throw report.error(
      'COLUMN',
      `there is no field ${quote(labels[0])}, which named the index's series. Pass --by for another.`,
    );
  const naming = labels.length > 0 ? `, named by ${listOf(labels.map(quote))}` : '';
  const isChoice = numeric.some((field) => !kept.includes(field) && !properties.has(field));
  const advice = isChoice ? ' Pass --column for one of those.' : '';
  const others = leftOut.length > 0 && !wanted ? ` Left out: ${listOf(leftOut)}.${advice}` : '';
  report.notice(`each record's ${quote(longest.name)} is a series${naming}.${others}`);
  // A list of records has no column of the list's own name.
  const namesTable = wanted && choices.length === 1 && itemsOf(wanted.values[0] as Samples).some(isObject);
  const inner: ReadOptions = {
    ...options,
    jsonPath: undefined,
    rows: undefined,
    by: by ? undefined : options.by,
    column: namesTable ? undefined : options.column,
  };
  const names = (namesTable ? [wanted] : kept).map(({ name }) => name);
  return new SampleRecords(names, labels, { ...file, options: inner, report: report.withoutRepeats() }, read);
}
