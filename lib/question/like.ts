// Windows of the index as patterns, and the past of such a window.
import { SmiError, rangeError } from '../base/errors.js';
import { countOf } from '../output/format-numbers.js';
import { formatTime } from '../output/format-times.js';
import { offsetAt, placeOf, type SeriesList, seriesNamed } from '../store/value-source.js';
import type { ScopeOptions, TypedArray } from '../base/types.js';
import type { CheckedLike } from './fields.js';
import type { LikedWindow } from './replies.js';

export function locateLike(list: SeriesList, { series: name, time, offset, length }: CheckedLike): LikedWindow {
  const series = seriesNamed(list, name);
  const quoted = JSON.stringify(name);
  if (time !== undefined && !series.hasTimes)
    throw new SmiError('ERR_SMI_NO_TIMES', `Series ${quoted} has no times. Give an offset.`);
  const first = time === undefined ? (offset ?? Math.max(0, series.length - length)) : offsetAt(list, series, time);
  if (first + length <= series.length)
    return { position: series.start + first, ...placeOf(list, series.start + first), length };

  const left = Math.max(0, series.length - first);
  const from = time !== undefined ? ` from ${formatTime(time)} on` : offset ? ` from offset ${offset} on` : '';
  const end = left === 0 && series.hasTimes && series.length > 0 ? list.timeAt(series, series.length - 1) : undefined;
  const ending = end === undefined ? '' : ` ends at ${formatTime(end)}. It`;
  throw rangeError(
    `${quoted}${ending} has ${countOf(left, 'value')}${from}, so the window's length can be at most ${left}, not ${length}.`,
  );
}

export function refuseGap(list: SeriesList, like: LikedWindow, values: TypedArray): void {
  const gap = values.findIndex((value) => Number.isNaN(value));
  if (gap < 0) return;
  const { series, offset, time } = placeOf(list, like.position + gap);
  const place = `offset ${offset}${time === undefined ? '' : ` (${formatTime(time)})`}`;
  throw rangeError(
    `${JSON.stringify(series)} has a gap at ${place}, and a pattern cannot. Choose a window without one.`,
  );
}

/**
 * Narrows `scope` to the windows that end before `like` starts. If that has a time, they may lie in any series with
 * times. If not, nothing says when the other series happened, so they lie in its own.
 */
export function pastScope({ position, series, time }: LikedWindow, scope: ScopeOptions): ScopeOptions {
  if (time !== undefined) return { ...scope, to: Math.min(time, Number(scope.to ?? Infinity)) };
  if (scope.series !== undefined && !(scope.series as readonly string[]).includes(series)) {
    throw new SmiError(
      'ERR_SMI_NO_TIMES',
      `Series ${JSON.stringify(series)} has no times, so only its own values are known to be in its past.`,
    );
  }
  return { ...scope, series: [series], end: Math.min(position, scope.end ?? Infinity) };
}
