import { addRow } from '../../apply/table.js';
import { ArrayRow, type Cell, kindOf, type Row, toCell } from '../../cells/cells.js';
import { findColumn, SAMPLE_ROWS } from '../../cells/columns.js';
import { chosenColumns } from '../../options.js';
import type { Read } from '../../recipe.js';
import { MAX_COLUMNS, quote } from '../../report.js';
import type { InputFile } from '../../source.js';
import { createTable } from '../create-table.js';
import { isObject, type JsonObject, recordsOf } from './json-document.js';
import { sampleRecords } from './json-samples.js';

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

/** Each field of an object, with those inside it. */
type Fields = Map<string, Fields>;

function fieldTree(paths: readonly (readonly string[])[]): Fields {
  const root: Fields = new Map();
  for (const path of paths) path.reduce((fields, key) => fields.get(key) ?? fields.set(key, new Map()).get(key)!, root);
  return root;
}

/** The path of a number in `record` that is in none of the `known` fields. */
function strayNumber(record: JsonObject, known: Fields | undefined): string | undefined {
  for (const key in record) {
    const [value, fields] = [record[key], known?.get(key)];
    if (isObject(value)) {
      const inner = strayNumber(value, fields);
      if (inner !== undefined) return `${key}.${inner}`;
    } else if (!fields && kindOf(toCell(value)) === 'number') return key;
  }
  return undefined;
}

interface Sink {
  add(record: unknown, place: number): void;
  finish(): Iterable<Read>;
}

/** Makes a table of records: objects, arrays or plain values. It holds the first ones back to learn the columns. */
export class Records {
  readonly #held: [record: unknown, place: number][] = [];
  #sink: Sink | undefined;
  #shape = '';
  #paths: string[][] = [];

  constructor(
    private readonly file: InputFile,
    /** What the records were found in. */
    private readonly document?: unknown,
  ) {}

  add(record: unknown, place: number): void {
    if (this.#sink) this.#sink.add(record, place);
    else if (this.#held.push([record, place]) === SAMPLE_ROWS) this.#start();
  }

  /** The only record so far, if there is just one, or `[details, records]` as a document. */
  get lone(): unknown {
    if (this.#sink || this.#held.length > 2) return undefined;
    const [first, second] = this.#held.map(([record]) => record);
    if (this.#held.length === 1) return first;
    return isObject(first) && Array.isArray(second) ? { data: second } : undefined;
  }

  finish(): Iterable<Read> {
    if (!this.#sink && this.#held.length === 0) return [{ name: '', values: new Float64Array(0) }];
    return (this.#sink ?? this.#start()).finish();
  }

  #start(): Sink {
    const records = this.#held.map(([record]) => record);
    // A document in which no table was found is its own one record, and must not be searched again.
    const holders = records[0] === this.document ? undefined : sampleRecords(records, this.file, readDocument);
    const sink = (this.#sink = holders ?? this.#startTable());
    for (const [record, place] of this.#held.splice(0)) sink.add(record, place);
    return sink;
  }

  /** Adds the chosen fields that the first records lack. Gives the error for each, should the rest lack it too. */
  #awaitChosenFields(): Map<string[], unknown> {
    const awaited = new Map<string[], unknown>();
    if (this.#held.length < SAMPLE_ROWS || this.#shape !== 'an object') return awaited;
    const columns = this.#paths.map((path) => ({ names: [path.join('.')] }));
    for (const choice of chosenColumns(this.file.options)) {
      try {
        findColumn(columns, choice, '--column', this.file.report.muted());
      } catch (error) {
        if (typeof choice === 'number') throw error;
        awaited.set(choice.split('.'), error);
      }
    }
    this.#paths.push(...awaited.keys());
    return awaited;
  }

  #startTable(): Sink {
    const { options, report } = this.file;
    const held = this.#held;
    this.#shape = shapeOf(held.find(([record]) => record !== null)?.[0]);
    const paths = held.flatMap(([record]) => (isObject(record) ? pathsIn(record) : []));
    this.#paths = [...new Map(paths.map((path) => [JSON.stringify(path), path])).values()];
    const awaited = this.#awaitChosenFields();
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
    const table = createTable({ columns, sample }, this.file);
    held.splice(0, headers.length);
    const known = options.column === undefined ? fieldTree(this.#paths) : undefined;
    return {
      add: (record, place) => {
        const stray = known && isObject(record) ? strayNumber(record, known) : undefined;
        if (stray !== undefined) {
          const cause = `the field ${quote(stray)} holds numbers too, but only from here on`;
          throw report.error('COLUMN', `${cause}. Name each field to read with --column.`, place);
        }
        if (awaited.size > 0)
          for (const path of awaited.keys()) if (valueAt(record, path) !== undefined) awaited.delete(path);
        addRow(table, this.#rowOf(record, place), place);
      },
      finish() {
        for (const error of awaited.values()) throw error;
        return table.finish();
      },
    };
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

/** `place` is given for a document that is part of a record. */
export function readDocument(document: unknown, file: InputFile, place?: number): Iterable<Read> {
  const [found, options] = recordsOf(document, file);
  const records = new Records({ ...file, options }, document);
  let row = 0;
  for (const record of found) records.add(record, place ?? ++row);
  return records.finish();
}
