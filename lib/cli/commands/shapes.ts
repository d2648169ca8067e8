import { OrderIndex } from '../../index.js';
import { readSeries } from '../../input/index.js';
import type { OpenFlags } from '../arguments/flags.js';
import { prepareInputs } from '../arguments/input-arguments.js';
import type { ScopeFlags } from '../arguments/scope-flags.js';
import { checkPlotTarget } from '../results/plot-target.js';
import { listCommonest, listFrequent, type ListingFlags } from '../shapes/listing.js';
import { printListing, type PrintingFlags } from '../shapes/print-listing.js';
import { namesIndex } from '../sources/index-or-data.js';
import { openIndex } from '../sources/open-index.js';
import { prepareScope } from '../sources/prepare-scope.js';
import { UsageError } from '../terminal/failure.js';
import { describeBuild, withProgress } from '../terminal/progress.js';
import { replaceFile } from '../writing/target-file.js';

export interface ShapesFlags extends ListingFlags, PrintingFlags, ScopeFlags, OpenFlags {
  length?: number;
  minCount?: number;
  plot?: string;
}

const PIECE_LENGTH = 1 << 22;

function indexInMemory(inputs: readonly string[], flags: ShapesFlags): Promise<OrderIndex> {
  const options = prepareInputs(inputs, flags);
  return withProgress('Reading', (progress) =>
    OrderIndex.build(readSeries(inputs, { ...options, pieceLength: PIECE_LENGTH, onNotice: progress.notice }), {
      threads: flags.threads,
      onProgress: (state) => (progress.status = describeBuild(state)),
    }),
  );
}

export async function shapes(inputs: readonly string[], flags: ShapesFlags): Promise<void> {
  const { length, minCount, plot } = flags;
  const number = length ?? minCount;
  if (number === undefined) {
    throw new UsageError('Give --length N for the commonest shapes of N values, or --min-count N for frequent shapes.');
  }
  checkPlotTarget(plot, inputs);
  const scopeOf = prepareScope(flags);
  const index = await (namesIndex(inputs, flags) ? openIndex(inputs[0], flags) : indexInMemory(inputs, flags));
  try {
    const listing = await (length === undefined ? listFrequent : listCommonest)(index, number, scopeOf(index), flags);
    // Drawn before anything is printed, since a reader such as `head` may end the command.
    if (plot !== undefined) await replaceFile(plot, (await import('../shapes/shapes-plot.js')).drawShapes(listing));
    await printListing(listing, flags);
  } finally {
    index.close();
  }
}
