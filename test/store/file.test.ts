import {
  chmodSync,
  lstatSync,
  mkdirSync,
  readdirSync,
  readFileSync,
  statSync,
  symlinkSync,
  writeFileSync,
} from 'node:fs';
import { join } from 'node:path';
import { deflateRawSync, inflateRawSync } from 'node:zlib';

import { describe, expect, test } from 'vitest';

import { OrderIndex } from '../../lib/index.js';
import { native } from '../../lib/base/native/load.js';
import { fileOf, sectionsInFormat1, sectionsOf } from './index-file.js';
import { expectSame, randomFrom, scratchFolder, seriesOf } from '../support.js';

const folder = scratchFolder();
const path = join(folder, 'sample.smi');
const prices = Float64Array.from(seriesOf('walk', 600), (value, i) => (i % 97 === 5 ? NaN : value / 100));
const input = [
  { name: 'prices', values: prices, times: prices.map((_, i) => 1000 * (i + (i >> 3))) },
  { name: 'odd \ud800 name', values: [0.1 + 0.2, -0, Infinity] },
];
await OrderIndex.buildFile(input, path, { blockSize: 8 });
const file = readFileSync(path);
const codeOf = (promise) =>
  promise.then(
    () => 'none',
    (error) => error.code,
  );

describe('saving', () => {
  test('save, buildFile and every kernel write the same bytes, as the format describes them', async () => {
    for (const kernel of native().kernels().reverse()) {
      native().useKernel(kernel);
      using built = await OrderIndex.build(input, { blockSize: 8, resident: true });
      await built.save(join(folder, 'again.smi'));
      expect(readFileSync(join(folder, 'again.smi')).equals(file)).toBe(true);
      expect(built.info.bytes).toBe(file.length);
    }
    expect(fileOf(sectionsOf(file)).equals(file)).toBe(true);
  });

  test('every kernel gives long sections the checksum that the format describes', async () => {
    for (const kernel of native().kernels().reverse()) {
      native().useKernel(kernel);
      await OrderIndex.buildFile(seriesOf('wide', 100_003), join(folder, 'long.smi'));
      const long = readFileSync(join(folder, 'long.smi'));
      expect(long.length).toBeGreaterThan(200_000);
      expect(fileOf(sectionsOf(long)).equals(long)).toBe(true);
      (await OrderIndex.open(long)).close();
    }
  });

  test.each([[[]], [new Int16Array(0)], [seriesOf('jumps', 140_000)]])(
    'values %# come back from a path and from bytes',
    async (values) => {
      const copy = join(folder, 'copy.smi');
      const info = await OrderIndex.buildFile(values, copy, { shardSize: 65_536, window: 9 });
      for (const source of [copy, readFileSync(copy)]) {
        using index = await OrderIndex.open(source);
        expect(index.info).toMatchObject({ ...info, bytes: statSync(copy).size, window: 9 });
        expectSame(await index.extract(), values);
      }
    },
  );

  test('several builds run at once, and write nothing to the current folder', async () => {
    const before = readdirSync('.');
    const lists = [1, 2, 3, 4, 5, 6].map((seed) => seriesOf('walk', 50_000, seed));
    const indexes = await Promise.all(lists.map((values) => OrderIndex.build(values)));
    for (const [i, index] of indexes.entries()) expectSame(await index.extract(), lists[i]);
    expect(readdirSync('.')).toEqual(before);
  });

  test('keeps permissions and links, and finishes if the index is closed meanwhile', async () => {
    const [real, link] = [join(folder, 'real.smi'), join(folder, 'link.smi')];
    writeFileSync(real, 'old');
    chmodSync(real, 0o640);
    symlinkSync(real, link);
    const index = await OrderIndex.open(path);
    const saving = index.save(link);
    index.close();
    await saving;
    expect([lstatSync(link).isSymbolicLink(), statSync(real).mode & 0o777, readFileSync(real).equals(file)]).toEqual([
      true,
      0o640,
      true,
    ]);
  });

  test('a failure names the file, and leaves the old one and nothing else', async () => {
    const inside = join(folder, 'failures');
    mkdirSync(inside);
    writeFileSync(join(inside, 'old.smi'), 'old');
    await expect(OrderIndex.buildFile([1, 'x'], join(inside, 'old.smi'))).rejects.toThrow(TypeError);
    await expect(OrderIndex.buildFile([1], join(inside, 'no', 'a.smi'))).rejects.toThrow(/no\/a\.smi: no such file/);
    await expect(OrderIndex.buildFile([1], inside)).rejects.toThrow(/it is a folder/);
    expect([readdirSync(inside), readFileSync(join(inside, 'old.smi'), 'utf8')]).toEqual([['old.smi'], 'old']);
  });
});

describe('opening', () => {
  test.each([
    ['empty', Buffer.alloc(0), 'ERR_SMI_NOT_INDEX', 'it is empty'],
    ['foreign', Buffer.from('date,close\n2020-01-01,5\n'), 'ERR_SMI_NOT_INDEX', 'not an index file'],
    ['cut', file.subarray(0, 500), 'ERR_SMI_CORRUPT', `500 bytes in place of ${file.length}`],
    ['longer', Buffer.concat([fileOf(sectionsInFormat1(file)), Buffer.of(0)]), 'ERR_SMI_CORRUPT', 'bytes added'],
    ['newer', fileOf(sectionsOf(file), 5), 'ERR_SMI_VERSION', 'format version 5'],
  ])('a file that is %s is named with the cause', async (name, bytes, code, cause) => {
    writeFileSync(join(folder, name), bytes);
    const error = await OrderIndex.open(join(folder, name)).catch((error) => error);
    expect(error.code).toBe(code);
    expect(error.message).toContain(join(folder, name));
    expect(error.message).toContain(cause);
  });

  test('what is no file', async () => {
    await expect(OrderIndex.open(join(folder, 'absent'))).rejects.toMatchObject({
      code: 'ERR_SMI_IO',
      message: expect.stringMatching(/absent: no such file/),
    });
    await expect(OrderIndex.open(folder)).rejects.toThrow(/it is a folder/);
  });

  test('every cut and every altered byte is refused', async () => {
    const codes = new Set();
    for (let at = 0; at < file.length; at++) {
      const altered = Buffer.from(file);
      altered[at] ^= 1 << (at % 8);
      codes.add(await codeOf(OrderIndex.open(altered))).add(await codeOf(OrderIndex.open(file.subarray(0, at))));
    }
    expect([...codes].sort()).toEqual(['ERR_SMI_CORRUPT', 'ERR_SMI_NOT_INDEX', 'ERR_SMI_VERSION']);
  });

  test('a file damaged in place is refused though its shards are in memory, which go on working', async () => {
    const copy = join(folder, 'in-place.smi');
    writeFileSync(copy, file);
    using first = await OrderIndex.open(copy);
    writeFileSync(copy, Buffer.from(file).fill(1, 300, 310));
    expect(await codeOf(OrderIndex.open(copy))).toBe('ERR_SMI_CORRUPT');
    expectSame(await first.extract(0, 600), prices);
  });

  async function outcomeOf(sections, resident) {
    let stage = 'open';
    try {
      using index = await OrderIndex.open(fileOf(sections), { resident });
      stage = 'use';
      await index.verify();
      await index.searchMany([[1, 2], prices.subarray(10, 19), prices.subarray(110, 150)]);
      await index.extract();
      for (let position = 0; position < index.length; position += 50) index.resolve(position);
      return 'worked';
    } catch (error) {
      return `${stage}: ${error.code}`;
    }
  }

  const OUTCOMES = ['open: ERR_SMI_CORRUPT', 'use: ERR_SMI_CORRUPT', 'worked'];

  test('damage behind sound checksums is an error or harmless, and verify sees what open cannot', async () => {
    const random = randomFrom(4);
    const outcomes = new Set();
    for (let round = 0; round < 600; round++) {
      const sections = (round % 2 ? sectionsOf : sectionsInFormat1)(file);
      const section = sections[random(sections.length)];
      section[random(section.length)] = random(256);
      outcomes.add(await outcomeOf(sections, [true, false, 'values'][round % 3]));
    }
    expect([...outcomes].sort()).toEqual(OUTCOMES);
  });

  const withContents = (change) => {
    const sections = sectionsOf(file);
    const contents = {
      window: 6,
      blockSize: 8,
      type: 'float64',
      names: ['a', 'b'],
      lengths: [600, 3],
      timed: [false, false],
    };
    const deflated = deflateRawSync(JSON.stringify({ ...contents, ...change }));
    return [...sections.slice(0, -1), Buffer.concat([Buffer.from(Uint32Array.of(deflated.length).buffer), deflated])];
  };

  test('a catalogue that does not fit its shards, or lists series out of all proportion', async () => {
    expect(await outcomeOf(withContents({}))).toBe('worked');
    expect(await outcomeOf(withContents({ lengths: [300, 303] }))).toBe('use: ERR_SMI_CORRUPT');
    expect(await outcomeOf(withContents({ names: ['a', 'a'] }))).toBe('use: ERR_SMI_CORRUPT');
    const many = (item) => Array(100_000).fill(item);
    expect(await outcomeOf(withContents({ names: many(''), lengths: many(0).with(0, 603), timed: many(false) }))).toBe(
      'open: ERR_SMI_CORRUPT',
    );
  });

  test('names that deflate extremely well still open', async () => {
    const names = [1, 2, 3].map((i) => 'x'.repeat(100_000) + i);
    using index = await OrderIndex.build(names.map((name) => ({ name, values: [1] })));
    expect(index.series.map(({ name }) => name)).toEqual(names);
  });

  test('verify sees shards that come from different indexes', async () => {
    const files = [];
    for (const shape of ['flat', 'rising']) {
      await OrderIndex.buildFile(seriesOf(shape, 70_000), join(folder, 'two.smi'), { shardSize: 65_536 });
      files.push(sectionsOf(readFileSync(join(folder, 'two.smi'))));
    }
    using spliced = await OrderIndex.open(fileOf([...files[0].slice(0, 3), ...files[1].slice(3)]));
    await expect(spliced.verify()).rejects.toThrow(/two shards disagree/);
  });

  test('the same inside the deflated parts of the catalogue', async () => {
    const random = randomFrom(5);
    const outcomes = new Set();
    for (let round = 0; round < 400; round++) {
      const sections = sectionsInFormat1(file);
      const catalogue = sections.pop();
      const headSize = catalogue.readUInt32LE();
      const parts = [catalogue.subarray(4, 4 + headSize), catalogue.subarray(8 + headSize)].map((part) =>
        inflateRawSync(part),
      );
      const part = parts[round % 2];
      part[random(part.length)] = round % 2 ? random(256) : '0123456789-e.[]"'.charCodeAt(random(16));
      const frames = parts
        .map((bytes) => deflateRawSync(bytes))
        .flatMap((bytes) => [Buffer.from(Uint32Array.of(bytes.length).buffer), bytes]);
      outcomes.add(await outcomeOf([...sections, Buffer.concat(frames)], false));
    }
    expect([...outcomes].sort()).toEqual(OUTCOMES);
  });
});
