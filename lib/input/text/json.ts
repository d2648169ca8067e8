import type { Series } from '../../types.js';
import { MAX_COLUMNS } from '../report.js';
import type { InputFile } from '../source.js';
import { ArrayRow, kindOf, toCell, type Cell, type Row } from '../table/cells.js';
import { createTable } from '../table/row-table.js';
import { SAMPLE_ROWS, type Table } from '../table/table.js';
import { decodeText, headText } from './decode.js';
import { isObject, recordsOf, type JsonObject } from './json-document.js';
import { JsonSplitter } from './json-splitter.js';

/** The keys that lead to each plain value. */
function pathsIn(record: JsonObject): string[][] {
  return Object.entries(record).flatMap(([key, value]) =>
    isObject(value) ? pathsIn(value).map((path) => [key, ...path]) : [[key]],
  );
}

function valueAt(record: unknown, path: readonly string[]): unknown {
  let value = record;
  for (const key of path) value = isObject(value) && Object.hasOwn(value, key) ? value[key] : undefined;
  return value;
}

function shapeOf(record: unknown): string {
  return Array.isArray(record) ? 'an array' : isObject(record) ? 'an object' : 'a plain value';
}

/** Makes a table of records: objects, arrays or plain values. It holds the first ones back to learn the columns. */
class Records {
  readonly #held: [record: unknown, place: number][] = [];
  #table: Table | undefined;
  #shape = '';
  #paths: string[][] = [];

  constructor(private readonly file: InputFile) {}

  add(record: unknown, place: number): void {
    if (this.#table) this.#table.add(this.#rowOf(record, place), place);
    else if (this.#held.push([record, place]) === SAMPLE_ROWS) this.#start();
  }

  /** The only record so far, if there is just one, or `[details, records]` as a document. */
  get lone(): unknown {
    if (this.#table || this.#held.length > 2) return undefined;
    const [first, second] = this.#held.map(([record]) => record);
    if (this.#held.length === 1) return first;
    return isObject(first) && Array.isArray(second) ? { data: second } : undefined;
  }

  finish(): Series[] {
    if (!this.#table && this.#held.length === 0) return [{ name: '', values: new Float64Array(0) }];
    return (this.#table ?? this.#start()).finish();
  }

  #start(): Table {
    const held = this.#held;
    this.#shape = shapeOf(held.find(([record]) => record !== null)?.[0]);
    const paths = held.flatMap(([record]) => (isObject(record) ? pathsIn(record) : []));
    this.#paths = [...new Map(paths.map((path) => [JSON.stringify(path), path])).values()];
    const width = held.reduce((most, [record, place]) => Math.max(most, this.#rowOf(record, place).width), 0);
    if (width > (this.#paths.length > 0 ? MAX_COLUMNS / 64 : MAX_COLUMNS)) {
      throw this.file.report.error('LIMIT', `the records have too many different fields: ${width}.`);
    }
    const sample = held.map(([record, place]) => {
      const row = this.#rowOf(record, place);
      return Array.from({ length: row.width }, (_, column) => row.cell(column));
    });
    const headers = sample.splice(0, this.#headerCount(sample));
    const columns = Array.from({ length: width }, (_, column) => ({
      names: this.#paths[column]
        ? [this.#paths[column].join('.')]
        : headers.map((cells) => String(cells[column] ?? '')),
    }));
    this.#table = createTable({ columns, sample }, this.file);
    for (const [record, place] of held.splice(0).slice(headers.length)) this.add(record, place);
    return this.#table;
  }

  #headerCount(sample: readonly Cell[][]): number {
    if (this.#shape !== 'an array') return 0;
    return this.file.options.header ?? Number(sample[0].every((cell) => kindOf(cell) === 'text'));
  }

  #rowOf(record: unknown, place: number): Row {
    if (record !== null && shapeOf(record) !== this.#shape) {
      throw this.file.report.error('FORMAT', `found ${shapeOf(record)} where ${this.#shape} was expected.`, place);
    }
    if (!isObject(record)) return new ArrayRow(Array.isArray(record) ? record.map(toCell) : [toCell(record)]);
    return { width: this.#paths.length, cell: (column) => toCell(valueAt(record, this.#paths[column])) };
  }
}

export async function readJson(file: InputFile, format: 'json' | 'jsonl'): Promise<Series[]> {
  const { options, report } = file;
  const head = headText(file).trimStart();
  const arrayALine = /^\[[^[\]]*\]\s*\[/.test(head);
  const inArray = format === 'json' && head.startsWith('[') && !arrayALine && !options.jsonPath;
  let records = new Records(file);
  const splitter = new JsonSplitter(inArray, report, (value, line) => records.add(value, line));
  for await (const text of decodeText(file)) splitter.push(text);
  splitter.end();

  const document = records.lone;
  if (typeof document === 'object' && document !== null && (isObject(document) || !(inArray || options.rows))) {
    report.unit = 'row';
    records = new Records(file);
    let row = 0;
    for (const record of recordsOf(document, file)) records.add(record, ++row);
  } else if (options.jsonPath) {
    throw report.error('COLUMN', '--json-path is for a single document. Name a nested field as --column outer.inner.');
  }
  return records.finish();
}
