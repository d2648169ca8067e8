import { wrongType } from '../base/errors.js';
import type { Series } from '../base/types.js';
import { checkOptions, type ReadOptions, type Source } from './options.js';
import { Reading } from './reading.js';

export type { NoticeCode } from './notices.js';
export type {
  ColumnChoice,
  ColumnsRead,
  DateOrder,
  DecimalMark,
  EpochUnit,
  Format,
  ReadOptions,
  Recipe,
  Source,
} from './options.js';

function checkSource(source: unknown): void {
  if (typeof source === 'string') return;
  const { name, stream } = (source ?? {}) as { name?: unknown; stream?: unknown };
  if (typeof name !== 'string' || !(Symbol.asyncIterator in Object(stream))) {
    throw wrongType('a path or { name, stream }', 'a source', source);
  }
}

/**
 * Reads files and folders into series with unique names, each in time order.
 *
 * @example
 * const index = await OrderIndex.build(readSeries('prices.csv', { column: 'Close', by: 'Ticker' }));
 */
export async function* readSeries(
  sources: Source | readonly Source[],
  options: ReadOptions = {},
): AsyncGenerator<Series> {
  const list = Array.isArray(sources) ? (sources as readonly Source[]) : [sources as Source];
  list.forEach(checkSource);
  checkOptions(options);
  const reading = new Reading(list, options);
  yield* reading.series();
  options.onRecipe?.(reading.recipe);
}
