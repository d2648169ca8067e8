import { formatCount } from '../../output/format-numbers.js';
import { sparkline } from '../../output/sparkline.js';
import { type Column, tableHead, tableRow } from '../../output/table-columns.js';
import { Output } from '../terminal/output.js';
import { CUT_NOTE, describeEntropy, formatShare, type ListedShape, type Listing } from './listing.js';

export interface PrintingFlags {
  json?: boolean;
  csv?: boolean;
  table?: boolean;
}

interface ListingFormat {
  head: string;
  row(shape: ListedShape, place: number): string;
  foot: string;
}

const WIDEST_SPARKLINE = 40;

function jsonFormat({ json }: Listing): ListingFormat {
  const [head, foot] = JSON.stringify(json).split(/(?<="shapes":\[)/);
  return {
    head,
    row: ({ shape, count, cut }, place) => (place > 0 ? ',' : '') + JSON.stringify({ shape, count, cut }),
    foot: `${foot}\n`,
  };
}

/** The first column is a file for `--patterns`, which takes the last line for a comment. */
function lineFormat({ entropy }: Listing): ListingFormat {
  return {
    head: '',
    row: ({ shape, count, share, cut }) =>
      `${shape.join(' ')}\t${sparkline(shape, WIDEST_SPARKLINE)}\t${count}\t${share ?? (cut ? 'cut' : '')}\n`,
    foot: entropy ? `# ${describeEntropy(entropy)}\n` : '',
  };
}

function csvFormat({ entropy }: Listing): ListingFormat {
  return {
    head: `shape,length,count,${entropy ? 'share' : 'cut'}\n`,
    row: ({ shape, count, share, cut = false }) => `"${shape.join(' ')}",${shape.length},${count},${share ?? cut}\n`,
    foot: '',
  };
}

/** The ranks come last and whole, however long, so that they can be copied. */
function tableFormat({ heading, first, highestCount, entropy }: Listing): ListingFormat {
  const column = (title: string, width: number, alignRight = true): Column => ({
    title,
    width: Math.max(width, title.length),
    alignRight,
  });
  const longest = first[0]?.shape.length ?? 0;
  const columns = [
    column('shape', Math.min(longest, WIDEST_SPARKLINE), false),
    column('count', formatCount(highestCount).length),
    entropy ? column('share', Math.max(6, formatShare(first.at(-1)?.share ?? 1).length)) : column('length', 0),
    column('pattern', 0, false),
  ];
  return {
    head: `${heading}\n${first.length > 0 ? tableHead(columns) : ''}`,
    row: ({ shape, count, share, cut }) =>
      tableRow(columns, [
        sparkline(shape, WIDEST_SPARKLINE),
        formatCount(count),
        share === undefined ? `${shape.length}${cut ? '+' : ''}` : formatShare(share),
        shape.join(' '),
      ]),
    foot: entropy ? `${describeEntropy(entropy)}\n` : first[0]?.cut ? `${CUT_NOTE}\n` : '',
  };
}

export async function printListing(listing: Listing, { json, csv, table }: PrintingFlags): Promise<void> {
  const format = (json ? jsonFormat : csv ? csvFormat : table || process.stdout.isTTY ? tableFormat : lineFormat)(
    listing,
  );
  const output = new Output();
  let place = 0;
  await output.write(format.head);
  for (const shapes of [listing.first, listing.rest]) {
    for await (const shape of shapes) await output.write(format.row(shape, place++));
  }
  await output.write(format.foot);
  await output.flush();
}
