import { SmiError } from '../errors.js';
import type { Series } from '../types.js';
import { checkOptions, type ReadOptions, type Source } from './options.js';

export type { ColumnChoice, DateOrder, DecimalMark, EpochUnit, Format, ReadOptions, Source } from './options.js';

export async function* readSeries(
  sources: Source | readonly Source[],
  options: ReadOptions = {},
): AsyncGenerator<Series> {
  checkOptions(options);
  yield await Promise.reject<Series>(new SmiError('ERR_SMI_FORMAT', `No reader for ${JSON.stringify(sources)}.`));
}
