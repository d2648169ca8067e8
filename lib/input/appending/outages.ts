// Without `maxGap`, an append tells of outages, among its rows and since the index's last.
import type { Series, SeriesInfo } from '../../base/types.js';
import type { ReadOptions } from '../index.js';
import { SpacingNotice } from '../../base/time/outage.js';
import type { Store } from '../../store/store.js';
import { placeOf } from '../../store/value-source.js';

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

export async function tellOutages(
  index: Store,
  additions: readonly Series[],
  options: Pick<ReadOptions, 'maxGap' | 'onNotice'>,
): Promise<void> {
  const notice = new SpacingNotice(options);
  for (const series of additions) {
    const { name, times } = series;
    const held = index.find(name);
    if (!times?.length || !held?.length || !held.hasTimes) notice.note(series);
    else if (options.maxGap === undefined) notice.note({ name, times: await timesInContext(index, held, times) });
  }
  notice.finish();
}
