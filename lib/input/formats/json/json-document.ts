import { isRecentEpoch } from '../../../base/time/parse-time.js';
import { kindOf, toCell } from '../../cells/cells.js';
import { plainName } from '../../cells/columns.js';
import { chosenColumns, isWide, type ReadOptions } from '../../options.js';
import { listOf, quote, type Report } from '../../report.js';
import type { InputFile } from '../../source.js';

export type JsonObject = Record<string, unknown>;

export function isObject(value: unknown): value is JsonObject {
  return typeof value === 'object' && value !== null && !Array.isArray(value);
}

export function isTime(value: unknown): boolean {
  const cell = toCell(value);
  return kindOf(cell) === 'date' || isRecentEpoch(Number(cell));
}

function isList(value: unknown): value is unknown[] {
  return Array.isArray(value);
}

function isScalar(value: unknown): boolean {
  return typeof value !== 'object' || value === null;
}

interface Found {
  path: string;
  size: number;
  records(): Iterable<unknown>;
}

/** `{"2024-01-02": …}`, or the same keyed by epoch or row numbers. */
function isKeyedByTime(value: unknown): value is JsonObject {
  const keys = isObject(value) ? Object.keys(value).slice(0, 20) : [];
  return keys.length > 0 && keys.every((key) => /^-?\d+$/.test(key) || kindOf(key) === 'date');
}

/** An object lists small whole keys before all others, whatever the file's order, so keys that are numbers are sorted. */
function inOrder(keys: string[]): string[] {
  return keys.every((key) => /^-?\d+$/.test(key)) ? keys.sort((one, other) => Number(one) - Number(other)) : keys;
}

function keyedRecords(value: JsonObject): unknown[] {
  return inOrder(Object.keys(value)).map((time) => {
    const item = value[time];
    return isObject(item) ? { time, ...item } : { time, value: item };
  });
}

/** Lists of plain values at any depth, as in `{"timestamp": […], "quote": [{"close": […]}]}`. */
function columnsIn(value: unknown, path: string): [string, unknown[]][] {
  if (isList(value) && value.length > 0 && value.every(isScalar)) return [[path, value]];
  if (isList(value)) return value.length === 1 && isObject(value[0]) ? columnsIn(value[0], path) : [];
  if (!isObject(value)) return [];
  return Object.entries(value).flatMap(([key, item]) => columnsIn(item, path ? `${path}.${key}` : key));
}

function* zip(columns: readonly [string, unknown[]][], length: number): Generator<JsonObject> {
  for (let row = 0; row < length; row++) yield Object.fromEntries(columns.map(([name, items]) => [name, items[row]]));
}

/** Rows as arrays with their names beside them, as pandas and many services write. */
function namedRows({ columns, column_names, fields, values, data = values, index }: JsonObject): unknown[] | undefined {
  const names = columns ?? column_names ?? fields;
  if (!isList(names) || !isList(data) || !data.every(isList)) return undefined;
  const keys = names.map((name) => String(toCell(isObject(name) ? name.name : name)));
  return data.map((cells, row) => ({
    ...(isList(index) && { time: index[row] }),
    ...Object.fromEntries(keys.map((key, column) => [key, cells[column]])),
  }));
}

function tablesIn(value: unknown, path: string): Found[] {
  const table = (size: number, records: () => Iterable<unknown>): Found[] => [{ path, size, records }];
  if (isList(value)) {
    const inner = value.length === 1 && isObject(value[0]) ? tablesIn(value[0], `${path}.0`) : [];
    if (inner.some(({ size }) => size > 1)) return inner;
    const isWrapper = value.length === 1 && columnsIn(value, path).length > 0;
    return isWrapper || value.every(isScalar) ? [] : table(value.length, () => value);
  }
  if (!isObject(value)) return [];
  if (isKeyedByTime(value)) return table(Object.keys(value).length, () => keyedRecords(value));
  const named = namedRows(value);
  if (named) return table(named.length, () => named);
  const entries = Object.entries(value);
  const keyed = entries.filter((entry): entry is [string, JsonObject] => isKeyedByTime(entry[1]));
  if (
    keyed.length === entries.length &&
    keyed.length > 0 &&
    keyed.every(([, cells]) => Object.values(cells).every(isScalar))
  ) {
    const times = inOrder([...new Set(keyed.flatMap(([, cells]) => Object.keys(cells)))]);
    const columns = keyed.map(([name, cells]): [string, unknown[]] => [name, times.map((time) => cells[time])]);
    const keys: [string, unknown[]][] = times[0] === '0' ? [] : [['time', times]];
    return table(times.length, () => zip([...keys, ...columns], times.length));
  }
  return entries.flatMap(([key, item]) => tablesIn(item, path ? `${path}.${key}` : key));
}

/** Whether the table has words, and neither numbers nor times. */
function isAllText(table: Found): boolean {
  const isText = (value: unknown): boolean =>
    isScalar(value) ? kindOf(toCell(value)) === 'text' : Object.values(value as object).every(isText);
  for (const record of table.records()) if (!isText(record)) return false;
  return table.size > 0;
}

function follow(value: unknown, path: string, report: Report): unknown {
  if (path === '') return value;
  const keys = isScalar(value) ? [] : Object.keys(value as object);
  // A key may itself hold dots.
  const key = keys.find((name) => name === path) ?? keys.find((name) => path.startsWith(`${name}.`));
  if (key !== undefined) return follow((value as JsonObject)[key], path.slice(key.length + 1), report);
  throw report.error(
    'COLUMN',
    `there is no ${quote(path)} for --json-path. The keys there: ${listOf(keys.map(quote))}.`,
  );
}

function findRecords(root: unknown, tables: readonly Found[], { options, report }: InputFile): Iterable<unknown> {
  const columns = columnsIn(root, '');
  const wanted = plainName(String(chosenColumns(options)[0]));
  const chosen = columns.find(([name]) => `.${plainName(name)}`.endsWith(`.${wanted}`));
  const length = chosen?.[1].length ?? columns.reduce((most, [, items]) => Math.max(most, items.length), 0);
  const even = columns.filter(([, items]) => items.length === length);
  // A chart's data: one list of times, and beside it records that each have as many values.
  const sharesAxis = (record: unknown): record is JsonObject =>
    isObject(record) && columnsIn(record, '').some(([, items]) => items.length === length);
  const sharing = length > 1 && !chosen && tables.length === 1 && tables[0].size > 1 ? [...tables[0].records()] : [];
  if (sharing.length > 0 && sharing.every(sharesAxis)) {
    return sharing.map((record) => ({ ...Object.fromEntries(even), ...record }));
  }
  // In `{"prices": [[time, value], …]}`, the list's name is the only one that its values have.
  const pairs = [...(tables.find(({ path }) => plainName(path) === wanted)?.records() ?? [])];
  if (pairs.length > 0 && pairs.every((pair): pair is unknown[] => isList(pair) && pair.length === 2)) {
    return pairs.map(([time, value]) => ({ time, [wanted]: value }));
  }
  if (chosen || (length > 0 && length > (tables[0]?.size ?? 0) && tables.every(({ path }) => path !== ''))) {
    const others = columns.filter(
      ([, items]) => items.length !== length && items.some((item) => typeof item === 'number'),
    );
    if (others.length > 0)
      report.notice(`left out lists of another length: ${listOf(others.map(([name]) => quote(name)))}.`);
    return zip(even, length);
  }
  if (tables.length === 0) return [root];
  const [largest, ...others] = tables;
  if (others.length > 0 && others[0].size * 2 > largest.size) {
    const paths = listOf(tables.map(({ path }) => quote(path)));
    throw report.error(
      'AMBIGUOUS',
      `several parts may be the data: ${paths}. Choose one with --json-path, or pass --all-columns for all.`,
    );
  }
  if (others.length > 0)
    report.notice(`the data is taken from ${quote(largest.path)}. Pass --json-path for another part.`);
  return largest.records();
}

/** The records of a document whose data is not simply its outer array, and the options that are left to read them with. */
export function recordsOf(document: unknown, file: InputFile): [Iterable<unknown>, ReadOptions] {
  const { options, report } = file;
  const root = follow(document, options.jsonPath ?? '', report);
  if (isList(root)) return [root, options];
  const found = tablesIn(root, '').filter(({ path }) => path !== 'schema.fields');
  // Notes beside the data are no choice to offer.
  const tables = found.length > 1 && !found.every(isAllText) ? found.filter((table) => !isAllText(table)) : found;
  const bySize = tables.toSorted((one, other) => other.size - one.size);
  // In `{"AAA": [[time, value], …], "BBB": […]}`, each list stands for a column.
  const named = chosenColumns(options).map((choice) =>
    tables.find(({ path }) => plainName(path) === plainName(String(choice))),
  );
  const parts = options.allColumns ? tables.filter(({ size }) => size * 2 > bySize[0].size || size > 8) : named;
  if (isWide(options) && parts.length > (options.allColumns ? 1 : 0) && parts.every((part) => part !== undefined)) {
    const records = parts.map((part) => ({ name: part.path, data: [...part.records()] }));
    return [records, { ...options, column: undefined, allColumns: true }];
  }
  // Lists of different lengths make no table, but each is a series.
  const lists = options.allColumns
    ? columnsIn(root, '').filter(([, items]) => items.some((item) => typeof item === 'number'))
    : [];
  if (
    lists.some(([, items]) => items.length !== lists[0][1].length) &&
    tables.length === 0 &&
    !columnsIn(root, '').some(([, items]) => isTime(items[0]))
  ) {
    return [lists.map(([name, data]) => ({ name, data })), options];
  }
  return [findRecords(root, bySize, file), options];
}
