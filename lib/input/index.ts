import { throwIfAborted, wrongType } from '../errors.js';
import type { Series } from '../types.js';
import { detectFormat, stemOf } from './detect.js';
import { checkOptions, type Format, type ReadOptions, type Source } from './options.js';
import { quote } from './report.js';
import { openSource, type InputFile } from './source.js';

export type { ColumnChoice, DateOrder, DecimalMark, EpochUnit, Format, ReadOptions, Source } from './options.js';

/** A reader leaves `name` empty where the series is the whole file. */
async function readFormat(file: InputFile, format: Format): Promise<Iterable<Series> | AsyncIterable<Series>> {
  switch (format) {
    case 'csv':
      return (await import('./text/csv.js')).readCsv(file);
    case 'json':
    case 'jsonl':
      return (await import('./text/json.js')).readJson(file, format);
    case 'npy':
      return (await import('./binary/npy.js')).readNpy(file);
    case 'parquet':
      return (await import('./binary/parquet.js')).readParquet(file);
    case 'arrow':
      return (await import('./binary/arrow.js')).readArrow(file);
    case 'wfdb':
      return [await (await import('./binary/wfdb.js')).readWfdb(file)];
    default:
      return (await import('./binary/raw.js')).readRaw(file, format);
  }
}

/** `taken` gives, for each name in use, the last number put after it. */
function claimName(wanted: string, file: InputFile, taken: Map<string, number>): string {
  const stem = stemOf(file);
  let name = wanted || stem;
  if (taken.has(name)) {
    const base = wanted ? `${stem}/${wanted}` : stem;
    for (name = base; taken.has(name); name = `${base}-${taken.get(base)}`) taken.set(base, taken.get(base)! + 1);
    if (wanted) file.report.noticeOnce(`series names already in use get the prefix ${quote(`${stem}/`)}.`);
    else file.report.notice(`the name ${quote(stem)} is in use, so this series is ${quote(name)}.`);
  }
  taken.set(name, 1);
  return name;
}

function checkSource(source: unknown): void {
  if (typeof source === 'string') return;
  const { name, stream } = (source ?? {}) as { name?: unknown; stream?: unknown };
  if (typeof name !== 'string' || !(Symbol.asyncIterator in Object(stream))) {
    throw wrongType('a path or { name, stream }', 'a source', source);
  }
}

/**
 * Reads files into series with unique names, each in time order.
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
  const taken = new Map<string, number>();
  for (const source of list) {
    throwIfAborted(options.signal);
    const file = await openSource(source, options);
    try {
      let name = '';
      for await (const series of await readFormat(file, detectFormat(file))) {
        throwIfAborted(options.signal);
        if (!series.continues) name = claimName(series.name, file, taken);
        if (series.values.length === 0 && !series.name) file.report.notice('there are no values.');
        yield { ...series, name };
      }
    } finally {
      file.close();
    }
  }
}
