import type { Pattern, SearchOptions } from '../../index.js';
import { UsageError } from '../terminal/failure.js';
import { replaceFile } from '../writing/target-file.js';
import type { QueryFlags } from '../arguments/flags.js';
import { Output } from '../terminal/output.js';
import { readPatternBatches, requirePatternFile } from '../patterns/pattern-file.js';
import { patternLike } from '../patterns/like.js';
import { parsePatternFlag } from '../patterns/pattern-flag.js';
import { withProgress } from '../terminal/progress.js';
import { countBatch, searchBatch } from './find-matches.js';
import { checkPlotTarget } from './plot-target.js';
import { countPrinter, jsonPrinter, linePrinter, type Printer } from './printers.js';
import type { Searchable } from '../sources/searchable.js';

export type Batches = Iterable<readonly Pattern[]> | AsyncIterable<readonly Pattern[]>;

/** Checks the flags before `inputs` are read, which may take long. Returns what gives the patterns afterwards. */
export function prepareQuery(flags: QueryFlags, inputs: readonly string[]): (source: Searchable) => Batches {
  const { pattern, patterns, like, length, plot } = flags;
  checkPlotTarget(plot, patterns === undefined ? inputs : [...inputs, patterns]);
  if (pattern !== undefined) {
    const values = parsePatternFlag(pattern);
    return () => [[values]];
  }
  if (patterns !== undefined) {
    if (patterns === '-' && inputs.includes('-')) {
      throw new UsageError('Standard input can hold the series or the patterns, but not both.');
    }
    requirePatternFile(patterns);
    return () => readPatternBatches(patterns);
  }
  if (like === undefined) {
    throw new UsageError('Give a pattern: --pattern "1 3 2", --patterns FILE or --like SERIES --length N.');
  }
  if (length === undefined) throw new UsageError('--like needs --length N: how many values to take.');
  return async function* (source) {
    yield [await patternLike(source, like, length)];
  };
}

async function choosePrinter(source: Searchable, output: Output, flags: QueryFlags): Promise<Printer> {
  const numbered = flags.patterns !== undefined;
  if (flags.count) return countPrinter(output, flags.json ?? false);
  if (flags.json) return jsonPrinter(source, output);
  if (!flags.table && !process.stdout.isTTY) return linePrinter(source, output, numbered);
  return (await import('./table.js')).tablePrinter(source, output, numbered, flags.limit);
}

/** Searches for every pattern and prints the results as the flags ask. */
export async function runQuery(source: Searchable, batches: Batches, flags: QueryFlags): Promise<void> {
  const options: SearchOptions = { limit: flags.limit, overlap: flags.overlap, ties: flags.ties };
  const find = flags.count ? countBatch : searchBatch;
  const output = new Output();
  const printFound = await choosePrinter(source, output, flags);
  let done = 0;
  for await (const batch of batches) {
    const status = done === 0 ? 'Searching' : `Searching from pattern ${done + 1}`;
    const results = await withProgress(status, () => find(source, batch, options));
    // Drawn before anything is printed, since a reader such as `head` may end the command.
    if (flags.plot !== undefined && done === 0) {
      const { drawPlot } = await import('./plot.js');
      await replaceFile(flags.plot, await drawPlot(source, results));
    }
    for (const found of results) await printFound(found, ++done);
    await output.flush();
  }
}
