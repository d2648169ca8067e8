import { gzipSync } from 'node:zlib';
import * as arrow from '@uwdata/flechette';
import fc from 'fast-check';
import { parquetWriteBuffer } from 'hyparquet-writer';
import { expect, test } from 'vitest';
import wavefile from 'wavefile';
import writeExcelFile from 'write-excel-file/node';
import type { ReadOptions } from '../../../lib/input/index.js';
import { bytesOf, npy, readFrom, streamOf, valuesOf, type Content } from '../helpers.js';
import { edf, sheetRows, wfdbSamples, WFDB_FORMATS, workbook, zip } from './writers.js';

/** Columns of equal length, with a value each `step` seconds from `start`. */
interface Table {
  columns: (number | null)[][];
  start: number;
  step: number;
}

interface Layout {
  name: string;
  write(table: Table): Content | Promise<Content>;
  options?: ReadOptions | ((table: Table) => ReadOptions);
  /** It holds small whole numbers only, and no gaps. */
  whole?: boolean;
  timeless?: boolean;
}

const timesOf = ({ columns, start, step }: Table): number[] => columns[0].map((_, row) => (start + row * step) * 1000);
const iso = (time: number): string => new Date(time).toISOString();
const namesOf = ({ columns }: Table): string[] => columns.map((_, at) => 'xyz'[at]);
const rowsOf = ({ columns }: Table) => columns[0].map((_, row) => columns.map((values) => values[row]));
const spelled = (values: (number | null)[]): string => values.map((value) => value ?? '?').join();
const wide = (table: Table) =>
  rowsOf(table).map((values, row) => [timesOf(table)[row], ...values] as [number, ...(number | null)[]]);
const long = (table: Table) =>
  wide(table).flatMap(([time, ...values]) => values.map((v, at) => ({ time, id: 'xyz'[at], v })));
const named = (table: Table) => Object.fromEntries(namesOf(table).map((name, at) => [name, table.columns[at]]));
const csv = (rows: unknown[][]): string => rows.map((cells) => `${cells.join()}\n`).join('');
const dated = (table: Table) => wide(table).map(([time, ...values]) => [iso(time), ...values]);
const startParts = (table: Table): string[] => iso(table.start * 1000).split(/\D/);
const matrix = (values: (number | null)[]): Buffer => bytesOf(Float64Array.from(values, (value) => value ?? NaN));
const ALL = { allColumns: true };
const BY_ID = { by: 'id', column: 'v' };
const BY_NAME = (table: Table): ReadOptions => ({ column: namesOf(table) });

function parquet(table: Table, more: object): Uint8Array {
  const columnData = [{ name: 't', data: timesOf(table).map((time) => new Date(time)), type: 'TIMESTAMP' }];
  for (const [name, data] of Object.entries(named(table))) columnData.push({ name, data, type: 'DOUBLE' } as never);
  return new Uint8Array(parquetWriteBuffer({ columnData, ...more } as never));
}

function feather(table: Table, type: () => arrow.DataType, format: 'file' | 'stream'): Uint8Array {
  const types = { t: arrow.timestamp(2), x: type(), y: type(), z: type() };
  return arrow.tableToIPC(arrow.tableFromArrays({ t: timesOf(table), ...named(table) }, { types }), { format })!;
}

const LAYOUTS: Layout[] = [
  {
    name: 'lists.arrow',
    write(table) {
      const data = { t: table.columns.map(() => timesOf(table)), v: table.columns };
      const types = { t: arrow.list(arrow.timestamp()), v: arrow.list(arrow.float64()) };
      return arrow.tableToIPC(arrow.tableFromArrays(data, { types }), { format: 'file' })!;
    },
  },
  { name: 'wide.csv', write: (table) => csv([['t', ...namesOf(table)], ...dated(table)]), options: BY_NAME },
  {
    name: 'newest-first.csv',
    write: (table) => csv([['t', ...namesOf(table)], ...dated(table).reverse()]),
    options: ALL,
  },
  {
    name: 'long.csv',
    write: (table) => csv([['t', 'id', 'v'], ...long(table).map(({ time, id, v }) => [iso(time), id, v])]),
    options: BY_ID,
  },
  {
    name: 'rows.csv',
    write: (table) =>
      csv([['id', ...timesOf(table).map(iso)], ...Object.entries(named(table)).map((row) => row.flat())]),
    options: { rows: true, by: 'id' },
  },
  {
    name: 'columns.json',
    write: (table) => JSON.stringify({ t: timesOf(table).map(iso), ...named(table) }),
    options: ALL,
  },
  {
    name: 'long.jsonl',
    write: (table) =>
      long(table)
        .map((record) => JSON.stringify({ ...record, time: iso(record.time) }))
        .join('\n'),
    options: BY_ID,
  },
  {
    name: 'merged.zip',
    write: (table) =>
      zip(
        Object.fromEntries(
          [0, 1].map((half) => [
            `${half}.csv`,
            csv([['t', ...namesOf(table)], ...dated(table).filter((_, row) => row % 2 === half)]),
          ]),
        ),
      ),
    options: (table) => ({ ...BY_NAME(table), merge: true }),
  },
  {
    name: 'members.zip',
    write: (table) =>
      zip(
        Object.fromEntries(
          namesOf(table).map((name, at) => [
            `${name}.csv`,
            csv([['t', 'v'], ...dated(table).map((row) => [row[0], row[at + 1]])]),
          ]),
        ),
      ),
  },
  { name: 'snappy.parquet', write: (table) => parquet(table, {}), options: ALL },
  {
    name: 'small-pages.parquet',
    write: (table) => parquet(table, { codec: 'UNCOMPRESSED', rowGroupSize: 7, pageSize: 24 }),
    options: ALL,
  },
  { name: 'file.arrow', write: (table) => feather(table, arrow.float64, 'file'), options: ALL },
  {
    name: 'dictionary.arrows',
    write: (table) => feather(table, () => arrow.dictionary(arrow.float64()), 'stream'),
    options: ALL,
  },
  {
    name: 'runs.arrows',
    write: (table) => feather(table, () => arrow.runEndEncoded(arrow.int32(), arrow.float64()), 'stream'),
    options: ALL,
  },
  {
    name: 'by-row.npy',
    write: (table) => npy('<f8', `(${table.columns[0].length}, ${table.columns.length})`, matrix(rowsOf(table).flat())),
    options: ALL,
    timeless: true,
  },
  {
    name: 'arrays.npz',
    write: (table) =>
      zip(
        Object.fromEntries(
          Object.entries(named(table)).map(([name, values]) => [
            `${name}.npy`,
            npy('<f8', `(${values.length},)`, matrix(values)),
          ]),
        ),
      ),
    timeless: true,
  },
  {
    name: '1900.xlsx',
    write: (table) =>
      writeExcelFile([
        ['t', ...namesOf(table)],
        ...wide(table).map(([time, ...values]) => [{ value: new Date(time), format: 'dd/mm/yy hh:mm' }, ...values]),
      ] as never).toBuffer(),
    options: ALL,
  },
  {
    name: '1904.xlsx',
    write: (table) =>
      workbook({
        from1904: true,
        formats: [22],
        sheets: {
          a: sheetRows([
            ['t', ...namesOf(table)],
            ...wide(table).map(([time, ...values]) => [[time / 864e5 + 24_107, 1] as [number, number], ...values]),
          ]),
        },
      }),
    options: ALL,
  },
  {
    name: 'cases.ts',
    write: ({ columns }) => `@classLabel true 1\n@data\n${columns.map((values) => `${spelled(values)}:1\n`).join('')}`,
    timeless: true,
  },
  {
    name: 'timed.ts',
    write: (table) =>
      `@timeStamps true\n@data\n${table.columns.map((values) => values.map((value, row) => `(${iso(timesOf(table)[row])},${value ?? '?'})`)).join(':')}`,
  },
  {
    name: 'series.tsf',
    write: (table) =>
      `@attribute series_name string\n@attribute start_timestamp date\n@frequency ${table.step}_seconds\n@data\n${Object.entries(
        named(table),
      )
        .map(
          ([name, values]) =>
            `${name}:${iso(table.start * 1000)
              .slice(0, 19)
              .replace('T', ' ')
              .replaceAll(':', '-')}:${spelled(values)}\n`,
        )
        .join('')}`,
  },
  {
    name: 'table.arff',
    write: (table) =>
      `@attribute t date\n${namesOf(table)
        .map((name) => `@attribute ${name} real\n`)
        .join('')}@data\n${wide(table)
        .map(([time, ...values]) => `${iso(time).slice(0, 19)},${spelled(values)}\n`)
        .join('')}`,
    options: ALL,
  },
  {
    name: 'cases.arff',
    write: ({ columns }) =>
      `${columns[0].map((_, at) => `@attribute t${at} real\n`).join('')}@attribute c {1}\n@data\n${columns.map((values) => `${spelled(values)},1\n`).join('')}`,
    timeless: true,
  },
  ...[false, true].map((bdf): Layout => ({
    name: bdf ? 'plus.bdf' : 'plain.edf',
    write(table) {
      const [year, month, day, ...clock] = startParts(table);
      const signals = Object.entries(named(table)).map(([label, values]) => ({ label, values: values as number[] }));
      const start = `${day}.${month}.${year.slice(2)}${clock.slice(0, 3).join('.')}`;
      const onsets = bdf ? table.columns[0].map((_, row) => row * table.step) : undefined;
      return edf({
        signals,
        records: signals[0].values.length,
        seconds: table.step,
        start,
        bdf,
        onsets,
        discontinuous: true,
      });
    },
    options: ALL,
    whole: true,
  })),
  ...['16', '24', '32f'].map((depth): Layout => ({
    name: `${depth}.wav`,
    write({ columns }) {
      const sound = new wavefile.WaveFile();
      sound.fromScratch(columns.length, 8000, depth, columns);
      return sound.toBuffer();
    },
    options: ALL,
    whole: true,
    timeless: true,
  })),
  ...WFDB_FORMATS.map((format): Layout => ({
    name: `wfdb-${format}.zip`,
    write(table) {
      const [year, month, day, ...clock] = startParts(table);
      const frames = rowsOf(table) as number[][];
      const line = (length: number): string => `${table.columns.length} ${1 / table.step} ${length}`;
      const segment = (name: string, own: number[][]) => ({
        [`${name}.hea`]: `${name} ${line(own.length)}\n${`${name}.dat ${format}\n`.repeat(table.columns.length)}`,
        [`${name}.dat`]: wfdbSamples(format, own),
      });
      const header = `r/2 ${line(frames.length)} ${clock.slice(0, 3).join(':')} ${day}/${month}/${year}\na 2\nb ${frames.length - 2}\n`;
      return zip({ 'r.hea': header, ...segment('a', frames.slice(0, 2)), ...segment('b', frames.slice(2)) });
    },
    options: ALL,
    whole: true,
  })),
];

function tables(whole = false): fc.Arbitrary<Table> {
  const number = whole
    ? fc.integer({ min: -63, max: 63 })
    : fc.oneof(
        fc.double({ min: -1e15, max: 1e15, noNaN: true }),
        fc.integer().map((count) => count / 1000),
      );
  const value = whole ? number : fc.option(number.map((one) => one + 0));
  const columns = fc.integer({ min: 4, max: 30 }).chain((length) => {
    const column = fc
      .array(value, { minLength: length, maxLength: length })
      .filter((values) => values.some((one) => one !== null));
    return fc.array(column, { minLength: 1, maxLength: 3 });
  });
  return fc.record({ columns, start: fc.integer({ min: 5e8, max: 2e9 }), step: fc.constantFrom(1, 7, 900, 86_400) });
}

test.each(LAYOUTS)(
  'a table comes back from $name',
  async ({ name, write, options, whole, timeless }) => {
    await fc.assert(
      fc.asyncProperty(
        tables(whole),
        fc.boolean(),
        fc.integer({ min: 20, max: 5000 }),
        async (table, gzipped, chunkSize) => {
          const bytes = Buffer.from(await write(table));
          const source = gzipped
            ? streamOf(gzipSync(bytes), `${name}.gz`, chunkSize)
            : streamOf(bytes, name, chunkSize);
          const { series } = await readFrom(source, typeof options === 'function' ? options(table) : options);
          expect(series.map(valuesOf)).toEqual(table.columns.map((values) => values.map((value) => value ?? NaN)));
          for (const { times } of series) expect(times && [...times]).toEqual(timeless ? undefined : timesOf(table));
        },
      ),
      { seed: 20_240_314, numRuns: 10 },
    );
  },
  30_000,
);
