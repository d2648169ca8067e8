import { isFloat64Array } from 'node:util/types';

import { outOfRange, wrongType } from '../errors.js';
import { centredRanks, rankPattern } from '../nearest/spearman.js';
import { flag, known, minScoreOf, tiesOf } from '../option-checks.js';
import { PatternValues } from '../pattern/read.js';
import type { LeastRange } from '../scope/least-range.js';
import { scopeSettings } from '../scope/scope-settings.js';
import type { Ties, TypedArray } from '../types.js';
import { timesOf, toTimes } from '../values.js';

/** Keeps every place in the decision table within 31 bits. */
const MOST_PATTERN_VALUES = 2 ** 25;

export interface WatchSettings {
  readonly ties: Ties;
  readonly minScore: number | undefined;
  readonly overlap: boolean;
  readonly least: LeastRange;
}

export function watchSettings(options: unknown): WatchSettings {
  const given = known(options, ['ties', 'minScore', 'overlap', 'minRange', 'minRelativeRange']);
  const { ties = 'equal', minScore, overlap = true } = given;
  return {
    ties: tiesOf(ties),
    minScore: minScore === undefined ? undefined : minScoreOf(minScore),
    overlap: flag(overlap, 'overlap'),
    least: scopeSettings(given),
  };
}

/** Centred ranks in which the later of two equal values is the greater. */
function untied(ranks: Int32Array): Int32Array {
  const order = Uint32Array.from(ranks.keys()).sort((a, b) => ranks[a] - ranks[b] || a - b);
  const distinct = new Int32Array(ranks.length);
  order.forEach((position, below) => (distinct[position] = below - (ranks.length - 1 - below)));
  return distinct;
}

/** The centred ranks of each pattern. `countFrom` is the number that messages give the first. */
export function rankPatterns(patterns: unknown, { ties, minScore }: WatchSettings, countFrom = 0): Int32Array[] {
  if (typeof patterns !== 'object' || patterns === null || !(Symbol.iterator in patterns))
    throw wrongType('an iterable of patterns', 'the patterns', patterns);
  const buffer = new PatternValues();
  const rankExact = (pattern: unknown, subject: string): Int32Array => {
    const { values, length } = buffer.read(pattern, subject);
    return centredRanks(values.subarray(0, length));
  };
  let total = 0;
  return Array.from(patterns as Iterable<unknown>, (pattern, number) => {
    const ranks = (minScore === undefined ? rankExact : rankPattern)(pattern, `pattern ${number + countFrom}`);
    if ((total += ranks.length) > MOST_PATTERN_VALUES)
      throw outOfRange('at most 33,554,432', 'the number of values in all patterns', total);
    return ties === 'position' ? untied(ranks) : ranks;
  });
}

export function readTimes(
  times: unknown,
  values: TypedArray,
  series: string,
  lastTime = -Infinity,
): Float64Array | undefined {
  if (times === undefined) return undefined;
  const subject = (): string => timesOf(series);
  if (!isFloat64Array(times) && !Array.isArray(times)) throw wrongType('a Float64Array or an array', subject(), times);
  const checked = toTimes(times, series);
  for (let i = 0, last = lastTime; i < checked.length; i++) {
    const time = checked[i];
    if (!Number.isFinite(time) || time < last) {
      const expected = Number.isFinite(time) ? `${last} or later (oldest first)` : 'a finite number';
      throw outOfRange(expected, `item ${i} of ${subject()}`, time);
    }
    last = time;
  }
  if (checked.length !== values.length)
    throw outOfRange(`${values.length}, one for each value,`, `the number of ${subject()}`, checked.length);
  return checked;
}
