import { describe, expect, test } from 'vitest';
import { inQuestions, readPatterns } from '../../lib/cli/patterns/pattern-file.js';
import { parseLike } from '../../lib/cli/patterns/like-flag.js';
import { parsePattern } from '../../lib/question/pattern-text.js';
import { OrderIndex } from '../../lib/index.js';
import { collect, Workspace } from './harness.js';
import { engineOf } from '../../lib/order-index.js';

const workspace = new Workspace();

describe('a line', () => {
  test.each([
    ['  -1   3\t2 ', [-1, 3, 2]],
    ['1,3,2', [1, 3, 2]],
    ['\t1 3 2', [1, 3, 2]],
    ['1.5, 3,2.5 , +.5e1', [1.5, 3, 2.5, 5]],
    ['1;3;2;;', [1, 3, 2]],
    ['1,3,2,,', [1, 3, 2]],
    ['"1","3","2",""', [1, 3, 2]],
    ['[1, 3, 2],', [1, 3, 2]],
    ['1 3 2 # a peak', [1, 3, 2]],
    ['100,200,300', [100, 200, 300]],
    ['100 300 200', [100, 300, 200]],
    ['1,5;2,250;3', [1.5, 2.25, 3]],
    ['−1 inf -Infinity', [-1, Infinity, -Infinity]],
    ['9007199254740993 9007199254740992 7', [9007199254740993n, 9007199254740992n, 7]],
    ['#1 3 2', []],
    [',,,', []],
  ])('%j', (line, values) => {
    expect(parsePattern(line)).toEqual(values);
  });

  test.each([
    ['1,5 2,5', /"1,5" may be one number or several/],
    ['1,5, 2,5', /may be one number/],
    ['1,500;2,250', /may be one number/],
    ['"1,234.5","7"', /may be one number/],
    ['3,386.15 3,373.23', /"3,386.15" may be one number/],
    ['3,386.15\n3,373.23', /may be one number/],
    ['998.5, −1,002.25', /may be one number/],
    ['1,05,2,10', /may be one number/],
    ['1 234;2 345', /may be one number/],
    ['1\u00a0234 7', /may be one number/],
    ['1,,2', /value 2 is missing/],
    ['1\t\t2', /value 2 is missing/],
    ['\t1\t2', /value 1 is missing/],
    ['1 NaN 2', /value 2 is missing/],
    ['1,2,#N/A,4', /"#N\/A" is not a number/],
    ['1 0x10', /"0x10" is not a number/],
    ['1e999 1', /too large/],
  ])('%j is refused', (line, message) => {
    expect(() => parsePattern(line)).toThrow(message);
  });

  test('holds at most 65,536 values', () => {
    expect(parsePattern('1 '.repeat(65_536))).toHaveLength(65_536);
    expect(() => parsePattern('1 '.repeat(65_537))).toThrow(/at most 65,536/);
  });
});

describe('a file', () => {
  const text = '# café\r\n\r\n1 3 2\r\n4,5\r\n';
  const read = (content: string | Buffer) => collect(readPatterns(workspace.write('patterns.txt', content)));

  test.each([
    ['UTF-8 with a mark', Buffer.from(`\ufeff${text}`)],
    ['UTF-16LE', Buffer.from(`\ufeff${text}`, 'utf16le')],
    ['UTF-16BE', Buffer.from(`\ufeff${text}`, 'utf16le').swap16()],
    ['Latin-1', Buffer.from(text, 'latin1')],
    ['CR line ends', Buffer.from(text.replaceAll('\n', ''))],
  ])('in %s', async (_, content) => {
    expect(await read(content)).toEqual([
      [1, 3, 2],
      [4, 5],
    ]);
  });

  test('names the line of a fault, whichever chunk a CRLF falls in', async () => {
    await expect(read(`${'1 2\r\n'.repeat(70_000)}1 x`)).rejects.toThrow(/patterns\.txt, line 70001: "x" is not/);
  });

  test('needs a pattern, and lines of a sane length', async () => {
    await expect(read('# nothing\n')).rejects.toThrow(/there is no pattern/);
    await expect(read('1 '.repeat(2_500_000))).rejects.toThrow(/line 1: longer than/);
  });

  test('comes in batches that lose nothing', async () => {
    const patterns = Array.from({ length: 1300 }, (_, index) => [index, 0]);
    const batches = await collect(inQuestions(readPatterns(workspace.write('many.txt', patterns.join('\n')))));
    expect(batches.length).toBeGreaterThan(1);
    expect(batches.flat()).toEqual(patterns);
  });
});

describe('--like', () => {
  const times = Float64Array.from([1, 4, 5, 6], (day) => Date.UTC(2019, 2, day));
  const like = async (reference: string, length: number) => {
    const index = await OrderIndex.build([
      { name: 'a', values: [1, 2, 3, 4], times },
      { name: 'a@2', values: [5, NaN, 7, 8] },
    ]);
    return (await index.ask('search', { like: parseLike(engineOf(index).values, reference, length), values: {} })).like
      .values;
  };

  test.each([
    ['a', [3, 4]],
    ['a@2019-03-04', [2, 3]],
    ['a@+0', [1, 2]],
    ['a@2', [7, 8]],
    ['a@2@2', [7, 8]],
  ])('%s', async (reference, values) => {
    expect(await like(reference, 2)).toEqual(values);
  });

  test.each([
    ['b', 2, /no series named "b"/],
    ['@+0', 2, /Name one before the @/],
    ['a', 5, /has 4 values, so .* at most 4, not 5/],
    ['a@2019-03-06', 2, /has 1 value from 2019-03-06 on/],
    ['a@2020-01-01', 2, /ends at 2019-03-06/],
    ['a@soon', 2, /no clear time/],
    ['a@2@2019-03-04', 2, /has no times/],
    ['a@2', 3, /has a gap at offset 1/],
  ])('%s of %i is refused', async (reference, length, message) => {
    await expect(like(reference, length)).rejects.toThrow(message);
  });
});
