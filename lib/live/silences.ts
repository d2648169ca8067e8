// `maxGap` for an append, where the rows of the index may start, end or fill a silence of the new rows.
import { showTime } from '../base/time/calendar.js';
import { isMark, isSilence } from '../base/time/silence.js';
import type { Series, SeriesInfo } from '../base/types.js';
import { AsyncRunner, PAUSE } from '../base/work/steps.js';
import type { ReadOptions } from '../input/index.js';
import { quote } from '../input/report.js';
import { gapTimes, maxGapOf, withGapsAt } from '../input/time/silences.js';
import { SpacingNotice } from '../input/time/uneven-spacing.js';
import type { Rows } from '../store/changes/changes.js';
import type { Store } from '../store/store.js';
import { placeOf, positionAt } from '../store/value-source.js';
import { recallReading } from './appended-files/remembered-reading.js';

/** Enough of the index's last rows to show a series' usual step and its closures. */
const ROWS_OF_CONTEXT = 200;

function joined(first: ArrayLike<number>, second: Float64Array): Float64Array {
  const times = new Float64Array(first.length + second.length);
  times.set(first);
  times.set(second, first.length);
  return times;
}

function lastTime(index: Store, { start, length }: SeriesInfo): number {
  return placeOf(index, start + length - 1).time!;
}

/** The times of the index's rows around the new ones, and apart from them those of the gaps that mark silences. */
async function heldAround(
  index: Store,
  { name, start, length }: SeriesInfo,
  added: Float64Array,
  maxGap: number,
): Promise<{ rows: Set<number>; marks: Set<number> }> {
  const end = start + length;
  // The nearest row on either side may be a mark, which shows only beside the row before it.
  const from = Math.max(start, positionAt(index, name, added[0])! - 2);
  const to = Math.min(end, (positionAt(index, name, added[added.length - 1]) ?? end) + 2);
  const [times, values] = await Promise.all([index.times(from, to), index.extract(from, to)]);
  const [rows, marks] = [new Set<number>(), new Set<number>()];
  times.forEach((time, at) => {
    const marksSilence = isMark(values[at], time, times[at - 1], maxGap) && from + at + 1 < end;
    (marksSilence ? marks : rows).add(time);
  });
  return { rows, marks };
}

/** A silence between two rows that the index has is left as it is, so a second run adds nothing. */
async function gapsAmongHeld(
  index: Store,
  held: SeriesInfo,
  series: Series,
  maxGap: number,
  onNotice: ReadOptions['onNotice'],
): Promise<number[]> {
  const added = series.times!;
  const { rows, marks } = await heldAround(index, held, added, maxGap);
  const isGivenMark = (time: number, at: number): boolean =>
    isMark(series.values[at], time, marks.has(time) ? time - maxGap : added[at - 1], maxGap);
  const givenMarks = new Set(added.filter(isGivenMark));
  const times = joined(
    [...rows],
    added.filter((time) => !givenMarks.has(time)),
  ).sort();
  const gaps: number[] = [];
  for (let at = 1; at < times.length; at++) {
    const [from, to] = [times[at - 1], times[at]];
    if (!isSilence(from, to, maxGap)) marks.delete(to);
    else if (marks.delete(from + maxGap) || givenMarks.has(from + maxGap)) continue;
    else if (!(rows.has(from) && rows.has(to))) gaps.push(from + maxGap);
  }
  for (const time of marks) {
    if (time > added[0] && time < times[times.length - 1] && !added.includes(time))
      onNotice?.(
        `Series ${quote(held.name)} keeps its gap at ${showTime(time)}, as no new row has that time to replace it.`,
        'GENERAL',
      );
  }
  return gaps;
}

/** The index's last times and the new ones that follow them, if those may hold an outage. */
async function timesInContext(index: Store, held: SeriesInfo, added: Float64Array): Promise<Float64Array | undefined> {
  const last = lastTime(index, held);
  const later = added.filter((time) => time > last);
  if (later.length === 0) return undefined;
  const end = held.start + held.length;
  const times = joined(await index.times(Math.max(held.start, end - ROWS_OF_CONTEXT), end), later);
  // A silence no longer than a recent one of the index is no news.
  const stepTo = (at: number): number => times[at] - times[at - 1];
  let [first, longest] = [times.length - 1, 0];
  for (; first >= times.length - later.length; first--) longest = Math.max(longest, stepTo(first));
  const hasPrecedent = times.subarray(0, first + 1).some((_, at) => stepTo(at) >= longest);
  return hasPrecedent ? undefined : times;
}

async function gapsFor(
  index: Store,
  series: Series,
  maxGap: number,
  onNotice?: ReadOptions['onNotice'],
): Promise<number[]> {
  if (!series.times?.length) return [];
  const held = index.find(series.name);
  if (!held?.length || !held.hasTimes) return gapTimes(series, maxGap);
  const last = lastTime(index, held);
  return series.times[0] > last ? gapTimes(series, maxGap, last) : gapsAmongHeld(index, held, series, maxGap, onNotice);
}

/** The additions with the gaps that a build from all the rows would have. Without `maxGap`, tells of outages. */
export async function withSilences(
  index: Store,
  additions: readonly Series[],
  options: Pick<ReadOptions, 'maxGap' | 'onNotice'>,
): Promise<Series[]> {
  const maxGap = maxGapOf(options);
  const notice = new SpacingNotice(options);
  const marked: Series[] = [];
  for (const series of additions) {
    const { name, times } = series;
    const held = index.find(name);
    if (!times?.length || !held?.length || !held.hasTimes) notice.note(series);
    else if (maxGap === undefined) notice.note({ name, times: await timesInContext(index, held, times) });
    marked.push(
      maxGap === undefined ? series : withGapsAt(series, await gapsFor(index, series, maxGap, options.onNotice)),
    );
  }
  notice.finish();
  return marked;
}

/** The same for a server's writes, by the `maxGap` that the index was read with. Rows that continue others are later. */
export async function withRememberedSilences(index: Store, pieces: readonly Rows[]): Promise<readonly Rows[]> {
  const maxGap = maxGapOf(recallReading(index.contents.reading, {}).options);
  if (maxGap === undefined) return pieces;
  const marked: Rows[] = [];
  const runner = new AsyncRunner();
  for (const [at, rows] of pieces.entries()) {
    const last = rows.continues ? pieces[at - 1].times?.at(-1) : undefined;
    const gaps = last === undefined || !rows.times ? await gapsFor(index, rows, maxGap) : gapTimes(rows, maxGap, last);
    marked.push(withGapsAt(rows, gaps));
    await runner.wave(PAUSE);
  }
  return marked;
}
