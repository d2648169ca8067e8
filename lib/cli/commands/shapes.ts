import { engineOf, OrderIndex } from '../../order-index.js';
import { FIELDS } from '../../question/fields.js';
import { fieldsFrom } from '../arguments/field-flags.js';
import type { OpenFlags } from '../arguments/flags.js';
import { listCommonest, listFrequent, type ListingFlags } from '../shapes/listing.js';
import { type PrintingFlags, printListing } from '../shapes/print-listing.js';
import { namesIndex, prepareInputs } from '../sources/index-or-data.js';
import { openIndex } from '../sources/open-index.js';
import { withSeriesHints } from '../sources/series-hints.js';
import { UsageError } from '../terminal/failure.js';
import { describeBuild, withProgress } from '../terminal/progress.js';
import { checkPlotTarget, replaceFile } from '../writing/target-file.js';

export interface ShapesFlags extends ListingFlags, PrintingFlags, OpenFlags {
  plot?: string;
}

const PIECE_LENGTH = 1 << 22;

async function indexInMemory(inputs: readonly string[], flags: ShapesFlags): Promise<OrderIndex> {
  const options = prepareInputs(inputs, flags);
  const { readSeries } = await import('../../input/index.js');
  return withProgress('Reading', (progress) =>
    OrderIndex.build(readSeries(inputs, { ...options, pieceLength: PIECE_LENGTH, onNotice: progress.notice }), {
      threads: flags.threads,
      reading: { given: { zone: options.zone } },
      onProgress: (state) => (progress.status = describeBuild(state)),
    }),
  );
}

export async function shapes(inputs: readonly string[], flags: ShapesFlags): Promise<void> {
  const { minCount, plot } = flags;
  const question = fieldsFrom(FIELDS.shapes, flags);
  if (question.length === undefined && minCount === undefined) {
    throw new UsageError('Give --length N for the commonest shapes of N values, or --min-count N for frequent shapes.');
  }
  if (minCount !== undefined && (question.latest ?? question.endsFrom) !== undefined)
    throw new UsageError(
      '--latest and --ends-from need shapes of one length. Give --length N in place of --min-count.',
    );
  checkPlotTarget(plot, inputs);
  const index = await (namesIndex(inputs, flags) ? openIndex(inputs[0], flags) : indexInMemory(inputs, flags));
  try {
    const engine = engineOf(index);
    const listed =
      minCount === undefined
        ? listCommonest(engine, question, flags)
        : listFrequent(engine.values, question, minCount, flags);
    const listing = await withSeriesHints(engine.values, listed);
    // Drawn before anything is printed, since a reader such as `head` may end the command.
    if (plot !== undefined) await replaceFile(plot, (await import('../shapes/shapes-plot.js')).drawShapes(listing));
    await printListing(listing, flags);
  } finally {
    index.close();
  }
}
