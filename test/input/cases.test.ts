import { existsSync, readFileSync } from 'node:fs';
import { resolve } from 'node:path';
import { expect, test } from 'vitest';
import { READ_FLAGS, toReadOptions } from '../../lib/input/flags.js';
import type { ReadOptions } from '../../lib/input/index.js';
import { readFrom, valuesOf } from './helpers.js';

interface Case {
  file: string;
  args: string[];
  series: number;
  values: number;
  gaps: number;
  first: number[];
  last?: number;
  sum?: number;
}

const folder = resolve('../shared/files');
const list = resolve(folder, 'cases.json');

function optionsOf(args: string[]): ReadOptions {
  const values: Record<string, unknown> = {};
  for (let at = 0; at < args.length; at++) {
    const { key, argument, repeatable } = READ_FLAGS.find(({ flag }) => flag === args[at])!;
    const value = argument ? args[++at] : true;
    values[key] = repeatable ? [values[key] ?? [], value].flat() : value;
  }
  return toReadOptions(values);
}

if (existsSync(list)) {
  test.each(JSON.parse(readFileSync(list, 'utf8')) as Case[])('reads $file', async (expected) => {
    const { series } = await readFrom(resolve(folder, expected.file), optionsOf(expected.args));
    const all = series.flatMap(valuesOf) as number[];
    const values = all.filter((value) => !Number.isNaN(value));
    expect([series.length, values.length, all.length - values.length]).toEqual([
      expected.series,
      expected.values,
      expected.gaps,
    ]);
    expect(values.slice(0, 3)).toEqual(expected.first);
    if (expected.last !== undefined) expect(values.at(-1)).toBe(expected.last);
    if (expected.sum !== undefined) expect(values.reduce((sum, value) => sum + value)).toBeCloseTo(expected.sum, 4);
  });
} else test.skip('downloaded files: ../shared/files is absent', () => {});
