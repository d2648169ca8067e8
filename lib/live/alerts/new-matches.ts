// The matches that hold a new row, from all series in the order of their ends.
import { firstWhere } from '../../base/bisect.js';
import { throwIfAborted } from '../../base/errors.js';
import type { SeriesInfo } from '../../base/types.js';
import type { Context } from '../../base/work/meter.js';
import { inWaves } from '../../base/work/steps.js';
import type { SeriesWatcher } from '../../engine/watch/series-watcher.js';
import type { LiveMatch } from '../../engine/watch/types.js';
import type { Store } from '../../store/store.js';
import type { NewOffsets } from './new-rows.js';

/** All series that wait for their turn hold the matches of about this many values together. */
const VALUES_HELD = 1 << 18;
const LEAST_CHUNK = 16;
const SERIES_AT_ONCE = 64;

async function* inSeries(
  watcher: SeriesWatcher,
  store: Store,
  series: SeriesInfo,
  ranges: readonly number[],
  chunk: number,
  context: Context,
): AsyncGenerator<LiveMatch, undefined> {
  const { name, start, length, hasTimes } = series;
  for (let range = 0, at = 0; range < ranges.length; range += 2) {
    at = Math.max(at, ranges[range]);
    const end = Math.min(length, ranges[range + 1] + watcher.longest - 1);
    if (at < end && watcher.nextOffsetOf(name) !== at) await watcher.resumeAt(store, series, at, context);
    for (; at < end; at = Math.min(end, at + chunk)) {
      for (const match of watcher.push(
        name,
        await store.extract(start + at, start + Math.min(end, at + chunk), context),
      )) {
        const last = match.offset + watcher.lengthOf(match) - 1;
        const next = firstWhere(ranges.length / 2, (pair) => ranges[2 * pair + 1] > match.offset);
        if (!(ranges[2 * next] <= last)) continue;
        yield hasTimes
          ? { ...match, time: store.timeAt(series, match.offset), endTime: store.timeAt(series, last) }
          : match;
      }
    }
  }
}

/** In that order, a caller who keeps the last `endTime` that it has handled can go on from there. */
export async function* newMatches(
  watcher: SeriesWatcher,
  store: Store,
  offsets: NewOffsets,
  context: Context,
): AsyncGenerator<LiveMatch, void> {
  const chunk = Math.min(watcher.valuesPerStep, Math.max(LEAST_CHUNK, Math.floor(VALUES_HELD / offsets.size)));
  /** The next match of each series, the earliest last. */
  const heads: { match: LiveMatch; end: number; rest: AsyncGenerator<LiveMatch, undefined> }[] = [];
  const enter = (rest: (typeof heads)[number]['rest'], match: LiveMatch | undefined): void => {
    if (!match) return;
    const end = match.endTime ?? -Infinity;
    heads.splice(
      firstWhere(heads.length, (at) => heads[at].end <= end),
      0,
      { match, end, rest },
    );
  };
  for (const some of inWaves(offsets, SERIES_AT_ONCE)) {
    const all = some.map(([name, ranges]) => inSeries(watcher, store, store.find(name)!, ranges, chunk, context));
    (await Promise.all(all.map((each) => each.next()))).forEach(({ value }, at) => enter(all[at], value));
  }
  for (let head; (head = heads.pop()); enter(head.rest, (await head.rest.next()).value)) {
    throwIfAborted(context.signal);
    yield head.match;
  }
}
