// Rows that arrive with a time which their series has already passed.
import { SmiError } from '../errors.js';
import { firstWhere } from '../store/bisect.js';
import { forEachExcerpt } from '../store/excerpts.js';
import type { Store } from '../store/store.js';
import type { SeriesInfo, TypedArray } from '../types.js';
import { type CheckedSeries, isSameValue } from '../values.js';
import { PAUSE, type Steps } from '../work/steps.js';

/** Finding a series' last time may unpack a packet of times first. */
const SERIES_PER_STEP = 16;
const ROWS_AT_ONCE = 1 << 16;

export const SKIP_ADVICE = "To pass over rows that the index has, give existing: 'skip'.";

/** New rows to be found, in order, among a series' rows at offsets [from, to). */
interface Overlap {
  series: SeriesInfo;
  values: TypedArray;
  times: Float64Array;
  from: number;
  to: number;
}

function timeText(time: number): string {
  const date = new Date(time);
  return Number.isNaN(date.getTime()) ? String(time) : date.toISOString().replace('T00:00:00.000Z', '');
}

function valueText(value: number | bigint): string {
  return Number.isNaN(value) ? 'a gap' : String(value);
}

/** As `firstWhere`, but it looks back little further than the answer: an overlap is mostly short, and old times are packed. */
function firstFromEnd(length: number, test: (offset: number) => boolean): number {
  let back = 1;
  while (back < length && test(length - back)) back *= 2;
  const from = Math.max(0, length - back);
  return from + firstWhere(length - from, (i) => test(from + i));
}

/** A row of the index is passed by a later one of its time if it differs, since several rows may share a time. */
function* checkOverlaps(store: Store, overlaps: readonly Overlap[]): Steps {
  const reads = overlaps.flatMap((overlap) =>
    Array.from({ length: Math.ceil((overlap.to - overlap.from) / ROWS_AT_ONCE) }, (_, i) => {
      const from = overlap.from + i * ROWS_AT_ONCE;
      return { overlap, from, to: Math.min(overlap.to, from + ROWS_AT_ONCE) };
    }),
  );
  let row = 0;
  let passed: number | bigint | undefined;
  const rangeOf = (i: number): [number, number] => [
    reads[i].overlap.series.start + reads[i].from,
    reads[i].overlap.series.start + reads[i].to,
  ];
  yield* forEachExcerpt(store, reads.length, rangeOf, (i, held, at) => {
    const { overlap, from, to } = reads[i];
    const { series, values, times } = overlap;
    const heldTimes = store.contents.times(series, from, to);
    if (from === overlap.from) [row, passed] = [0, undefined];
    let k = 0;
    for (; k < to - from && row < times.length && heldTimes[k] <= times[row]; k++) {
      if (heldTimes[k] < times[row]) continue;
      if (isSameValue(held[at + k], values[row])) [row, passed] = [row + 1, undefined];
      else passed = held[at + k];
    }
    if (row === times.length || (k === to - from && to < overlap.to)) return;
    throw new SmiError(
      'ERR_SMI_EXISTING',
      `Series ${JSON.stringify(series.name)} has ${valueText(values[row])} at ${timeText(times[row])}, where the index has ${passed === undefined ? 'no row' : valueText(passed)}. ` +
        'Appending cannot change the past: remove the series, and append it whole.',
    );
  });
}

/** Takes out of each series' pieces the rows that the index has, or refuses them. The times have been checked to ascend. */
export function* dropKnownRows(store: Store, added: Map<string, CheckedSeries[]>, skip: boolean): Steps {
  const overlaps: Overlap[] = [];
  let seen = 0;
  for (const [name, pieces] of added) {
    const series = store.find(name);
    if (!series?.hasTimes || series.length === 0) continue;
    if (++seen % SERIES_PER_STEP === 0) yield PAUSE;
    if ((pieces[0].times as Float64Array)[0] > store.contents.timeBound(series)) continue;
    const last = store.timeAt(series, series.length - 1);
    for (const piece of pieces) {
      const times = piece.times as Float64Array;
      const count = firstWhere(times.length, (i) => times[i] > last);
      if (count === 0) continue;
      if (!skip) {
        throw new SmiError(
          'ERR_SMI_EXISTING',
          `Series ${JSON.stringify(name)} ends at ${timeText(last)}, and a new row has ${timeText(times[0])}. ${SKIP_ADVICE}`,
        );
      }
      const from = firstFromEnd(series.length, (offset) => store.timeAt(series, offset) >= times[0]);
      const to = firstFromEnd(series.length, (offset) => store.timeAt(series, offset) > times[count - 1]);
      // At least one row is read, so that a time which the series lacks is met too.
      overlaps.push({
        series,
        values: piece.values.subarray(0, count),
        times: times.subarray(0, count),
        from,
        to: Math.max(to, from + 1),
      });
      piece.values = piece.values.subarray(count);
      piece.times = times.subarray(count);
    }
  }
  yield* checkOverlaps(store, overlaps);
}
