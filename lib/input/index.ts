import { throwIfAborted, wrongType } from '../errors.js';
import type { Series } from '../types.js';
import { detectFormat, stemOf } from './detect.js';
import { readFormat } from './formats.js';
import { checkOptions, type ReadOptions, type Source } from './options.js';
import { quote } from './report.js';
import { openSource, type InputFile } from './source.js';

export type {
  ColumnChoice,
  ColumnsRead,
  DateOrder,
  DecimalMark,
  EpochUnit,
  Format,
  ReadOptions,
  Source,
} from './options.js';

const MOST_NESTING = 2;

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

async function* readSource(
  source: Source,
  options: ReadOptions,
  taken: Map<string, number>,
  depth: number,
): AsyncGenerator<Series> {
  throwIfAborted(options.signal);
  const file = await openSource(source, options);
  try {
    let name = '';
    for await (const found of await readFormat(file, detectFormat(file))) {
      throwIfAborted(options.signal);
      if ('member' in found) {
        if (depth === MOST_NESTING)
          throw file.report.error('LIMIT', 'archives are nested too deeply. Unpack this one.');
        yield* readSource(found.member, options, taken, depth + 1);
        continue;
      }
      if (!found.continues) name = claimName(found.name, file, taken);
      if (found.values.length === 0 && !found.name) file.report.notice('there are no values.');
      yield { ...found, name };
    }
  } finally {
    file.close();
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
  for (const source of list) yield* readSource(source, options, taken, 0);
}
