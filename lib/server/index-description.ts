import type { IndexInfo, SeriesInfo } from '../base/types.js';
import { listInSteps, PAUSE, type Steps } from '../base/work/steps.js';
import type { Store } from '../store/store.js';
import { publicSeries, type SeriesArray, seriesNamed } from '../store/value-source.js';
import type { SeriesChoice } from './query-string.js';
import type { IndexReply, IndexSummary, ListedSeries } from './replies.js';

const NAMES_PER_STEP = 1024;
/** Few, because the first look at a series' times may have to unpack them. */
const TIMED_SERIES_PER_STEP = 4;

export function summarize(name: string, store: Store): IndexSummary {
  const { info, series, hasTimes, version } = store;
  // Reading `series` would list them all, and `reading` may name files of the server's machine.
  const keys = Object.keys(info).filter((key) => key !== 'series' && key !== 'reading') as (keyof IndexInfo)[];
  const parameters = Object.fromEntries(keys.map((key) => [key, info[key]]));
  return { name, ...parameters, seriesCount: series.length, hasTimes, version } as IndexSummary;
}

/** By way of upper case, so that "ß" finds "SS". Lower case alone would spell a sigma by its place in the word. */
function folded(text: string): string {
  return text.toLowerCase().toUpperCase().normalize();
}

/** The series whose names hold the text: whole names, then those that start with it, then the rest. */
function* findByName(all: SeriesArray, text: string, most: number): Steps<[SeriesInfo[], number]> {
  const wanted = folded(text);
  const ranks: SeriesInfo[][] = [[], [], []];
  let found = 0;
  for (let at = 0; at < all.length; at++) {
    if (at > 0 && at % NAMES_PER_STEP === 0) yield PAUSE;
    const series = all.at(at)!;
    const name = folded(series.name);
    const place = name.indexOf(wanted);
    if (place < 0) continue;
    const rank = ranks[name === wanted ? 0 : place === 0 ? 1 : 2];
    if (rank.length < most) rank.push(series);
    found++;
  }
  return [ranks[0].concat(ranks[1], ranks[2]), found];
}

function listed(store: Store, series: SeriesInfo, withTimes: boolean): ListedSeries {
  const facts = publicSeries(series);
  if (!withTimes || !series.hasTimes || series.length === 0) return facts;
  return { ...facts, firstTime: store.timeAt(series, 0), lastTime: store.timeAt(series, series.length - 1) };
}

export function* describe(
  store: Store,
  name: string,
  { skip = 0, limit = Infinity, series, find, times = false }: SeriesChoice,
): Steps<IndexReply> {
  const [all, found] = find === undefined ? [store.series] : yield* findByName(store.series, find, skip + limit);
  const count = series === undefined ? Math.max(0, Math.min(limit, all.length - skip)) : 1;
  const describeAt = (at: number): ListedSeries =>
    listed(store, series === undefined ? all.at(skip + at)! : seriesNamed(store, series), times);
  return {
    ...summarize(name, store),
    series: yield* listInSteps(count, times ? TIMED_SERIES_PER_STEP : NAMES_PER_STEP, describeAt),
    found,
  };
}
