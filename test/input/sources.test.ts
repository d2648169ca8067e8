import { Readable } from 'node:stream';
import { gzipSync } from 'node:zlib';
import { expect, test } from 'vitest';
import { toReadOptions } from '../../lib/input/flags.js';
import { readSeries, type ReadOptions } from '../../lib/input/index.js';
import { failure, read, readFrom, scratchFolder } from './helpers.js';

const write = scratchFolder();

test.each([
  [['a/BRK.B.csv', 'b/BRK.B.txt', 'C.csv'], {}, ['a/BRK.B', 'b/BRK.B', 'C']],
  [['x.csv', 'x.txt'], {}, ['x.csv', 'x.txt']],
  [['2023.csv', '2024.csv'], { by: 'id' }, ['2023/A', '2024/A']],
])('the names of %j do not depend on their order', async (paths, options, names) => {
  const files = paths.map((name) => write(name, 'id,v\nA,1\n'));
  const namesOf = async (sources) =>
    (await readFrom(sources, { ...options, nameByFile: true })).series.map(({ name }) => name);
  expect(await failure(readFrom(files, options))).toMatch(/AMBIGUOUS.*--merge.*--name-by-file/);
  expect([await namesOf(files), await namesOf(files.toReversed())]).toEqual([names, names.toReversed()]);
});

test.each([
  ['x.i32', Buffer.from('\x89SMI\r\n\x1a\n\0\0\0\0', 'latin1'), /this is an index/],
  ['hal.csa', Buffer.alloc(8), /original C\+\+ tool.*Rebuild/],
  ['hal.ez', Buffer.alloc(8), /original C\+\+ tool/],
  ['book.xlsx', Buffer.from('PK\x03\x04\0\0\0\0'), /zip archive/],
  ['x.i32.xz', Buffer.from('\xfd7zXZ\0\0\0', 'latin1'), /packed with xz/],
  ['x.csv', Buffer.alloc(64), /not UTF-8 text/],
  ['x.csv.gz', gzipSync('1\n2\n3\n').subarray(0, -4), /gzip data is cut short/],
])('refuses %s', async (name, bytes, message) => {
  expect(await failure(read(bytes, {}, name))).toMatch(message);
});

test('names a file that is not there', async () => {
  expect(await failure(readFrom('no-such.csv'))).toBe('ERR_SMI_IO Cannot read no-such.csv: no such file or folder.');
});

test.each([false, true])('yields pieces of an endless stream, then closes it (gzipped: %s)', async (gzipped) => {
  const block = gzipped ? gzipSync(Buffer.alloc(1 << 16), { level: 0 }) : Buffer.alloc(1 << 16);
  const stream = new Readable({ read: () => stream.push(block) });
  const closed = new Promise((resolve) => stream.on('close', resolve));
  for await (const { values, continues } of readSeries({ name: 'x.i32', stream }, { pieceLength: 1000 })) {
    expect(values).toHaveLength(1000);
    if (continues) break;
  }
  await closed;
});

test('an abort ends the wait for a stalled stream', async () => {
  const controller = new AbortController();
  const stream = new Readable({ read: () => controller.abort() });
  expect(await failure(readFrom({ name: 'x.csv', stream }, { signal: controller.signal }))).toMatch(/^ERR_SMI_ABORTED/);
});

test.each<[object, ErrorConstructor]>([
  [{ colum: 'x' }, TypeError],
  [{ missing: '-999' }, TypeError],
  [{ column: 0 }, RangeError],
  [{ format: 'xls' }, RangeError],
  [{ encoding: 'runes' }, RangeError],
  [{ rows: true, column: 2 }, RangeError],
])('%j is misuse', async (options, kind) => {
  await expect(read('1\n', options as ReadOptions)).rejects.toThrow(kind);
});

test('flags become options', () => {
  const flags = { column: '2', time: ['none'], skipColumns: '1', missing: [], output: 'x.smi' };
  expect(toReadOptions(flags)).toEqual({ column: '2', time: false, skipColumns: 1 });
  expect(() => toReadOptions({ skipLines: 'two' })).toThrow(/--skip-lines/);
});
