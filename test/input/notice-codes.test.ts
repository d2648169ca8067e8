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

test('small files that are read alike each keep their notices', async () => {
  const paths = ['a', 'b', 'c'].map((name) => write(`${name}.csv`, `Station 4\n${table(8)}The end\n`));
  expect(await codesOf(paths[0])).toEqual(['GENERAL', 'GENERAL']);
  expect(await codesOf(paths)).toHaveLength(6);
});

test('a WFDB signal that differs from its checksum is BAD_CHECKSUM', async () => {
  write('record.dat', bytesOf(Int16Array.of(1, 2, 3)));
  const header = (sum: number): string => write('record.hea', `record 1 100 3\nrecord.dat 16 200 16 0 1 ${sum} 0 I\n`);
  expect(await codesOf(header(6))).toEqual([]);
  expect(await codesOf(header(7), { ignoreChecksum: true })).toEqual(['BAD_CHECKSUM']);
});

test('a notice about no one file has a code too', async () => {
  const outage = `time,value\n${linesOf(200, (row) => `${dayOf(row < 100 ? row : row + 300)},${row}`)}`;
  expect(await codesOf(streamOf(outage))).toEqual(['OUTAGE']);
});

test('a listener gets the code, however many parameters it declares', async () => {
  const heard: unknown[] = [];
  const path = write('plain.csv', `Title\n${table(5)}`);
  for await (const series of readSeries(path, { onNotice: (...all) => heard.push(...all) })) void series;
  expect(heard).toEqual([expect.stringContaining('plain.csv'), 'GENERAL']);
});
