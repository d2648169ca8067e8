import { expect, test } from 'vitest';
import { readSeries, type ReadOptions, type Source } from '../../lib/input/index.js';
import { bytesOf, dayOf, linesOf, scratchFolder, streamOf } from './helpers.js';

const write = scratchFolder();

async function codesOf(sources: Source | Source[], options: ReadOptions = {}): Promise<string[]> {
  const codes: string[] = [];
  for await (const series of readSeries(sources, { ...options, onNotice: (_, code) => codes.push(code) })) void series;
  return codes;
}

const table = (rows: number): string => `date,value\n${linesOf(rows, (row) => `${dayOf(row)},${20 + (row % 7)}`)}`;

test.each([5, 50_000])('a file of %i rows that ends within a row is CUT_SHORT', async (rows) => {
  expect(await codesOf(write('whole.csv', table(rows)))).toEqual([]);
  expect(await codesOf(write('cut.csv', table(rows) + dayOf(rows)))).toContain('CUT_SHORT');
});

test('small files that are read alike each keep their codes', async () => {
  const paths = ['a', 'b', 'c'].map((name) => write(`${name}.csv`, `Station 4\n${table(8)}${dayOf(8)}`));
  const alone = await codesOf(paths[0]);
  expect(alone).toEqual(['GENERAL', 'CUT_SHORT']);
  expect(await codesOf(paths)).toEqual([...alone, ...alone, ...alone]);
});

test('Windows-1252 is GUESSED_ENCODING', async () => {
  expect(await codesOf(streamOf(Buffer.from('temp \xb0C\n1\n2\n', 'latin1')))).toEqual(['GUESSED_ENCODING']);
});

test('-999 among small values is POSSIBLE_MISSING_MARK', async () => {
  const text = linesOf(60, (row) => String(row % 10 === 3 ? -999 : 20 + (row % 7)));
  expect(await codesOf(streamOf(text))).toEqual(['POSSIBLE_MISSING_MARK']);
});

test('a WFDB signal that differs from its checksum is BAD_CHECKSUM', async () => {
  write('record.dat', bytesOf(Int16Array.of(1, 2, 3)));
  const header = (sum: number): string => write('record.hea', `record 1 100 3\nrecord.dat 16 200 16 0 1 ${sum} 0 I\n`);
  expect(await codesOf(header(6))).toEqual([]);
  expect(await codesOf(header(7))).toEqual(['BAD_CHECKSUM']);
});

test('a notice about no one file has a code too', async () => {
  const outage = `time,value\n${linesOf(200, (row) => `${dayOf(row < 100 ? row : row + 300)},${row}`)}`;
  expect(await codesOf(streamOf(outage))).toEqual(['GENERAL']);
});

test('a listener gets the code, however many parameters it declares', async () => {
  const heard: unknown[] = [];
  const path = write('plain.csv', table(5) + dayOf(5));
  for await (const series of readSeries(path, { onNotice: (...all) => heard.push(...all) })) void series;
  expect(heard).toEqual([expect.stringContaining('plain.csv'), 'CUT_SHORT']);
});
