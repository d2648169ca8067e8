import fc from 'fast-check';
import { expect, test } from 'vitest';
import type { Steps } from '../../lib/base/work/steps.js';
import { parseInSlices } from '../../lib/server/json/parse-json.js';
import { writeInSlices } from '../../lib/server/json/write-json.js';

const SEEDED = { seed: 10, numRuns: 300 };

function finish<Result>(slices: Steps<Result>): { result: Result; count: number } {
  for (let count = 1; ; count++) {
    const slice = slices.next();
    if (slice.done) return { result: slice.value, count };
  }
}

function expectAsJsonParse(text: string): void {
  let expected: unknown;
  try {
    expected = JSON.parse(text);
  } catch {
    expect(() => finish(parseInSlices(text)), text).toThrow(expect.objectContaining({ code: 'ERR_SMI_BAD_JSON' }));
    return;
  }
  expect(finish(parseInSlices(text)).result).toEqual(expected);
}

test('parsing agrees with JSON.parse, on good text and on damaged text', () => {
  const mark = fc.constantFrom('', ...'[]{},:"\\ \n-+.0e1tx\u00a0');
  fc.assert(
    fc.property(
      fc.jsonValue({ maxDepth: 4 }),
      fc.nat(2),
      fc.nat(),
      fc.nat(1),
      mark,
      (value, indent, place, cut, put) => {
        const text = JSON.stringify(value, null, indent);
        const at = place % text.length;
        expectAsJsonParse(text);
        expectAsJsonParse(text.slice(0, at) + put + text.slice(at + cut));
      },
    ),
    SEEDED,
  );
});

test.each([
  '',
  '[1,]',
  '[,1]',
  '[1,,2]',
  '[1, ,"a"]',
  '[1 2]',
  '[01]',
  '[1',
  '{"a":1,}',
  '"\\',
  '{"__proto__":[1]}',
  '[-0]',
])('parsing agrees with JSON.parse on %j', expectAsJsonParse);

test('a number is whole wherever a slice ends in it', () => {
  const numbers = Array.from({ length: 1500 }, (_, at) => -at * 1.25e-9);
  for (let shift = 0; shift < 24; shift++) expectAsJsonParse(`[${'1'.repeat(shift + 1)},${numbers.join()}]`);
  expectAsJsonParse(`[1,0.${'3'.repeat(20_000)},2]`);
});

test.each([
  ['numbers', `[${'1,'.repeat(200_000)}1]`],
  ['arrays', `[${'[],'.repeat(20_000)}1]`],
  ['a string', `"${'\\n'.repeat(200_000)}"`],
])('a long body of %s is parsed in many slices', (_kind, text) => {
  const { result, count } = finish(parseInSlices(text));
  expect(JSON.stringify(result)).toBe(text);
  expect(count).toBeGreaterThan(20);
});

test('endless nesting and endless keys are refused', () => {
  expect(() => finish(parseInSlices('['.repeat(100_000)))).toThrow('nested too deeply');
  expect(() => finish(parseInSlices(`{${'"a":1,'.repeat(1000)}"a":1}`))).toThrow('too many keys');
});

test('writing agrees with JSON.stringify, in many slices', () => {
  const match = (length: number) => ({
    series: '"\n',
    time: undefined,
    values: Array.from({ length }, (_, at) => at / 7 || NaN),
  });
  const reply = {
    next: undefined,
    results: [[], [0, 5000, 1023, 1, 1024], Array(2000).fill(3)].map((sizes) => sizes.map(match)),
  };
  const { result, count } = finish(writeInSlices(reply));
  expect(result).toBe(JSON.stringify(reply));
  expect(count).toBeGreaterThan(15);
});
