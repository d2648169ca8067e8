// The option `maxGap`.
import { SmiError } from '../../base/errors.js';
import { showTime } from '../../base/time/calendar.js';
import { showDuration } from '../../base/time/duration.js';
import { mayHoldOutage, outageLimit } from '../../base/time/outage.js';
import { isMark, isSilence, type MaxGap, maxGapOf } from '../../base/time/silence.js';
import type { Series, TypedArray } from '../../base/types.js';
import { countOf } from '../../output/format-numbers.js';
import { noteOwnGap } from '../../store/own-gaps.js';
import { OUTAGE_RULE } from '../notices.js';
import type { ReadOptions } from '../options.js';
import { quote } from '../report.js';

/** The times of the gaps that belong between these rows. `ownGaps` gets the rows that only look like such gaps. */
function gapTimes({ name, values, times }: Series, maxGap: number, ownGaps: string[]): number[] {
  const gaps: number[] = [];
  let isMarked = false;
  for (let row = 0, before = NaN; row < times!.length; before = times![row++]) {
    if (!isMarked && isSilence(before, times![row], maxGap)) gaps.push(before + maxGap);
    isMarked = isMark(values[row], times![row], before, maxGap);
    if (isMarked) noteOwnGap(ownGaps, name, times![row]);
  }
  return gaps;
}

function exactDouble(value: number | bigint, name: string): number {
  if (typeof value === 'number' || BigInt(Number(value)) === value) return Number(value);
  throw new SmiError(
    'ERR_SMI_INPUT_VALUE',
    `Series ${quote(name)} needs a gap for a silence, and its value ${value} cannot be kept exactly beside gaps. Pass --max-gap none.`,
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

/** Marks the silences of whole series, after any merging, since one file may fill another's. One notice tells of all. */
export class Silences {
  readonly ownGaps: string[] = [];
  readonly #maxGap: MaxGap;
  #first = '';
  #count = 0;

  constructor(private readonly options: ReadOptions) {
    this.#maxGap = maxGapOf(options.maxGap ?? 'auto');
  }

  mark(series: Series): Series {
    const { name, times, values, continues } = series;
    const maxGap = this.#maxGap;
    if (maxGap === Infinity || continues) return series;
    if (!times) {
      if (maxGap !== 'auto' && values.length > 0 && this.#count++ === 0)
        this.#first = `Series ${quote(name)} has no dates, so --max-gap does nothing there.`;
      return series;
    }
    if (maxGap === 'auto' && !mayHoldOutage(times)) return series;
    const limit = maxGap === 'auto' ? outageLimit(times) : maxGap;
    const gaps = gapTimes(series, limit, this.ownGaps);
    if (maxGap === 'auto' && gaps.length > 0 && this.#count++ === 0) {
      const silences = `${countOf(gaps.length, 'silence')} of over ${showDuration(limit)}`;
      this.#first = `Series ${quote(name)} has ${silences}, ${gaps.length > 1 ? 'the first ' : ''}after ${showTime(gaps[0] - limit)}. ${OUTAGE_RULE}`;
    }
    return withGapsAt(series, gaps);
  }

  finish(): void {
    const more = this.#count > 1 ? ` The same holds for ${this.#count - 1} more series.` : '';
    if (this.#count > 0) this.options.onNotice?.(this.#first + more, this.#maxGap === 'auto' ? 'OUTAGE' : 'GENERAL');
  }
}
