import type { IndexInfo, OrderIndex, SeriesInfo } from '../../index.js';
import { READER } from '../../store/reader.js';
import type { SeriesArray } from '../../store/value-source.js';
import { listInSlices, type Slices } from '../../base/work/pacer.js';
import type { IndexReply, IndexSummary, ListedSeries } from '../replies.js';
import { seriesNamed, type SeriesChoice } from '../requests/query-string.js';
import type { Answering } from './answering.js';

const NAMES_IN_A_SLICE = 1024;
/** Few, because the first look at a series' times may have to unpack them. */
const TIMED_SERIES_IN_A_SLICE = 4;

export function summarize(name: string, index: OrderIndex): IndexSummary {
  const { info, seriesCount, version } = index;
  // Reading `series` would list them all, and `reading` may name files of the server's machine.
  const keys = Object.keys(info).filter((key) => key !== 'series' && key !== 'reading') as (keyof IndexInfo)[];
  const parameters = Object.fromEntries(keys.map((key) => [key, info[key]]));
  return { name, ...parameters, seriesCount, hasTimes: index[READER].values.hasTimes, version } as IndexSummary;
}

/** By way of upper case, so that "ß" finds "SS". Lower case alone would spell a sigma by its place in the word. */
function folded(text: string): string {
  return text.toLowerCase().toUpperCase().normalize();
}

/** The series whose names hold the text: whole names, then those that start with it, then the rest. */
function* findByName(all: SeriesArray, text: string, most: number): Slices<[SeriesInfo[], number]> {
  const wanted = folded(text);
  const ranks: SeriesInfo[][] = [[], [], []];
  let found = 0;
  for (let at = 0; at < all.length; at++) {
    if (at > 0 && at % NAMES_IN_A_SLICE === 0) yield;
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

function withTimes(index: OrderIndex, series: SeriesInfo): ListedSeries {
  const { start, length, hasTimes } = series;
  if (!hasTimes || length === 0) return series;
  return { ...series, firstTime: index.resolve(start).time, lastTime: index.resolve(start + length - 1).time };
}

function* describeInSlices(index: OrderIndex, name: string, choice: SeriesChoice): Slices<IndexReply> {
  const { skip, limit, series, find } = choice;
  const { series: every } = index[READER].values;
  const [all, found] = find === undefined ? [every] : yield* findByName(every, find, skip + limit);
  const describeAt = (at: number): SeriesInfo => seriesNamed(index, all.at(skip + at)!.name);
  const count = Math.max(0, Math.min(limit, all.length - skip));
  let listed =
    series === undefined ? yield* listInSlices(count, NAMES_IN_A_SLICE, describeAt) : [seriesNamed(index, series)];
  if (choice.times)
    listed = yield* listInSlices(listed.length, TIMED_SERIES_IN_A_SLICE, (at) => withTimes(index, listed[at]));
  return { ...summarize(name, index), series: listed, found };
}

export async function describe(
  { source: index, pacer, signal }: Answering,
  name: string,
  choice: SeriesChoice,
): Promise<IndexReply> {
  return pacer.run(describeInSlices(index, name, choice), signal);
}
