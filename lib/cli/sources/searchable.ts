import { SmiError } from '../../errors.js';
import type { OrderIndex, SeriesInfo } from '../../index.js';
import { formatCount } from '../../output/format-numbers.js';

/** What the commands need of an index. `HeldInput` gives the same with no index. */
export type Searchable = Pick<
  OrderIndex,
  | 'length'
  | 'series'
  | 'findSeries'
  | 'positionAt'
  | 'resolve'
  | 'extract'
  | 'searchMany'
  | 'countMany'
  | 'stream'
  | 'nearestMany'
  | 'windows'
  | 'outlook'
  | 'sample'
>;

const NAMES_SHOWN = 8;

/** The series of that name, or an error that lists the likeliest ones. */
export function requireSeries(source: Searchable, name: string): SeriesInfo {
  const series = source.findSeries(name);
  if (series) return series;
  const names = source.series.map((each) => each.name);
  const similar = names.filter((each) => each.toLowerCase().includes(name.toLowerCase()));
  const choices = similar.length > 0 ? similar : names;
  const shown = choices.slice(0, NAMES_SHOWN).map((each) => JSON.stringify(each));
  const more = choices.length > NAMES_SHOWN ? ` and ${formatCount(choices.length - NAMES_SHOWN)} more` : '';
  const hint = shown.length > 0 ? ` Try ${shown.join(', ')}${more}.` : '';
  throw new SmiError('ERR_SMI_UNKNOWN_SERIES', `No series is named ${JSON.stringify(name)}.${hint}`);
}
