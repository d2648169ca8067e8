import { NoSeriesError, SmiError } from '../../base/errors.js';
import type { SeriesInfo } from '../../base/types.js';
import { formatCount } from '../../output/format-numbers.js';
import { eachOf, type SeriesList } from '../../store/value-source.js';

const NAMES_SHOWN = 8;

/** The series of that name, or an error that lists the likeliest ones. */
export function requireSeries(list: SeriesList, name: string): SeriesInfo {
  const series = list.find(name);
  if (series) return series;
  const names = Array.from(eachOf(list.series), (each) => each.name);
  const similar = names.filter((each) => each.toLowerCase().includes(name.toLowerCase()));
  const choices = similar.length > 0 ? similar : names;
  const shown = choices.slice(0, NAMES_SHOWN).map((each) => JSON.stringify(each));
  const more = choices.length > NAMES_SHOWN ? ` and ${formatCount(choices.length - NAMES_SHOWN)} more` : '';
  const hint = shown.length > 0 ? ` Try ${shown.join(', ')}${more}.` : '';
  throw new SmiError('ERR_SMI_UNKNOWN_SERIES', `No series is named ${JSON.stringify(name)}.${hint}`);
}

/** Adds those hints to the library's error for an unknown name. */
export async function withSeriesHints<Result>(list: SeriesList, work: Promise<Result>): Promise<Result> {
  try {
    return await work;
  } catch (error) {
    if (error instanceof NoSeriesError) requireSeries(list, error.series);
    throw error;
  }
}
