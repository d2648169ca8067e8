// The option `maxGap`.
import { SmiError } from '../../base/errors.js';
import { parseDuration } from '../../base/time/duration.js';
import { isMark, isSilence } from '../../base/time/silence.js';
import type { Series, TypedArray } from '../../base/types.js';
import { type Hooks, hooksOf } from '../hooks.js';
import type { ReadOptions } from '../options.js';
import { quote } from '../report.js';
import { SpacingNotice } from '../../base/time/outage.js';

export function maxGapOf({ maxGap }: Pick<ReadOptions, 'maxGap'>): number | undefined {
  return typeof maxGap === 'string' ? parseDuration(maxGap) : maxGap;
}

/** The times of the gaps that belong between these rows. */
function gapTimes({ name, values, times }: Series, maxGap: number, { onOwnGap }: Hooks): number[] {
  const gaps: number[] = [];
  let isMarked = false;
  for (let row = 0, before = NaN; row < times!.length; before = times![row++]) {
    if (!isMarked && isSilence(before, times![row], maxGap)) gaps.push(before + maxGap);
    isMarked = isMark(values[row], times![row], before, maxGap);
    if (isMarked) onOwnGap?.(name, times![row]);
  }
  return gaps;
}

function exactDouble(value: number | bigint, name: string): number {
  if (typeof value === 'number' || BigInt(Number(value)) === value) return Number(value);
  throw new SmiError(
    'ERR_SMI_INPUT_VALUE',
    `Series ${quote(name)} needs a gap for --max-gap, and its value ${value} cannot be kept exactly beside gaps.`,
  );
}

/** The series with a gap at each of these ascending times. Integers become doubles. */
export function withGapsAt<Given extends Series>(series: Given, gaps: readonly number[]): Given {
  if (gaps.length === 0) return series;
  const [oldValues, oldTimes] = [series.values as TypedArray, series.times!];
  const times = new Float64Array(oldTimes.length + gaps.length);
  const values = new (oldValues instanceof Float32Array ? Float32Array : Float64Array)(times.length);
  for (let at = 0, row = 0, gap = 0; at < times.length; at++) {
    const isGap = gap < gaps.length && (row === oldTimes.length || gaps[gap] < oldTimes[row]);
    times[at] = isGap ? gaps[gap++] : oldTimes[row];
    values[at] = isGap ? NaN : exactDouble(oldValues[row++], series.name);
  }
  return { ...series, values, times };
}

/** Takes whole series, after any merging, since one file may fill another's silence. */
export async function* markSilences(all: AsyncIterable<Series>, options: ReadOptions): AsyncGenerator<Series> {
  const maxGap = maxGapOf(options);
  const notice = new SpacingNotice(options);
  for await (const series of all) {
    notice.note(series);
    yield maxGap !== undefined && series.times
      ? withGapsAt(series, gapTimes(series, maxGap, hooksOf(options)))
      : series;
  }
  notice.finish();
}
