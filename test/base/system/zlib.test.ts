import { gzipSync } from 'node:zlib';

import { describe, expect, test } from 'vitest';

import { workerZlib } from '../../../lib/base/system/worker-zlib.js';
import { nodeZlib } from '../../../lib/base/system/zlib.js';
import { seriesOf } from '../../support.js';

const bytesOf = (shape, length) => Buffer.from(seriesOf(shape, length).buffer);
// 4,096 values fill one chunk of output exactly.
const SAMPLES = ['flat', 'walk', 'wide'].flatMap((shape) => [0, 1, 4096, 9000].map((length) => bytesOf(shape, length)));
const TEXT = Buffer.from('1\n3\n2\n4\n'.repeat(50));

async function gunzipInPieces(zlib, bytes, pieceSize) {
  async function* pieces() {
    for (let at = 0; at < bytes.length; at += pieceSize) yield bytes.subarray(at, at + pieceSize);
  }
  const chunks = [];
  for await (const chunk of zlib.gunzip(pieces(), 100)) chunks.push(chunk);
  expect(chunks.filter((chunk) => chunk.length > 100)).toEqual([]);
  return Buffer.concat(chunks);
}

describe.each([
  ['the main thread', nodeZlib, workerZlib],
  ['a worker', workerZlib, nodeZlib],
])('zlib for %s', (_, zlib, other) => {
  test.each([false, true])('unpacks what the other packed (Huffman only: %s)', (huffmanOnly) => {
    for (const bytes of SAMPLES)
      expect(zlib.inflateRaw(other.deflateRaw(bytes, { huffmanOnly }), bytes.length || 1).equals(bytes)).toBe(true);
  });

  test('packs at most eightfold with Huffman codes alone', () => {
    expect(zlib.deflateRaw(Buffer.alloc(80_000), { huffmanOnly: true }).length).toBeGreaterThan(10_000);
  });

  test('refuses too much output, and data cut at any byte', () => {
    const packed = other.deflateRaw(TEXT);
    expect(() => zlib.inflateRaw(packed, TEXT.length - 1)).toThrow();
    for (let end = 0; end < packed.length; end++) expect(() => zlib.inflateRaw(packed.subarray(0, end), 1e6)).toThrow();
  });

  test('reads several gzip members and their padding, in pieces of any size', async () => {
    const file = Buffer.concat([gzipSync(TEXT), gzipSync(''), Buffer.alloc(9), gzipSync(TEXT), Buffer.alloc(5)]);
    for (let size = 1; size <= file.length; size++)
      expect(String(await gunzipInPieces(zlib, file, size))).toBe(String(TEXT).repeat(2));
  });

  test('refuses gzip that is cut, altered or followed by other data', async () => {
    const file = gzipSync(TEXT);
    const cut = Array.from({ length: file.length - 1 }, (_, end) => file.subarray(0, end + 1));
    const altered = file.map((byte, at) => (at === file.length - 6 ? ~byte : byte));
    for (const bytes of [...cut, altered, Buffer.concat([file, TEXT]), Buffer.concat([file, Buffer.alloc(20), TEXT])])
      await expect(gunzipInPieces(zlib, bytes, 7)).rejects.toMatchObject({ code: expect.stringMatching(/^Z_/) });
  });

  test('tells the start of a gzip file from numbers that begin alike', () => {
    const bytes = bytesOf('walk', 9000);
    const start = zlib.gunzipStart(gzipSync(bytes).subarray(0, 4096));
    expect(start.length).toBeGreaterThan(4096);
    expect(start.equals(bytes.subarray(0, start.length))).toBe(true);
    expect(() => zlib.gunzipStart(Buffer.from(Int32Array.of(0x088b1f, 5, 6, 7, 8).buffer))).toThrow();
  });
});
