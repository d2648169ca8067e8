import type { Entropy, FrequentShape, OrderIndex, ScopeOptions, ShapeCountingOptions, Ties } from '../../index.js';
import { type Progress, withProgress } from '../terminal/progress.js';
import { countOf, formatCount } from '../../output/format-numbers.js';

export interface ListingFlags {
  closed?: boolean;
  maxLength?: number;
  limit?: number;
  ties?: Ties;
  memoryLimit?: number;
}

export interface ListedShape extends FrequentShape {
  /** Of all windows of its length. Frequent shapes have none. */
  share?: number;
}

/** What `smi shapes` found, for the printers and the plot. */
export interface Listing {
  heading: string;
  /** What JSON gives before the shapes. */
  facts: object;
  /** Held, so that they can be drawn and their columns measured. */
  first: readonly ListedShape[];
  rest: Iterable<ListedShape> | AsyncIterable<ListedShape>;
  /** No shape has a higher count. */
  highestCount: number;
  entropy?: Entropy & { ties: Ties };
}

/** More than a plot has room for. */
const SHAPES_HELD = 64;

function countingOptions(scope: ScopeOptions, flags: ListingFlags, progress: Progress): ShapeCountingOptions {
  return {
    ...scope,
    memoryLimit: flags.memoryLimit,
    onProgress: ({ stage, done, total }): void => {
      progress.status = `${stage === 'read' ? 'Decoding' : 'Counting'}: ${Math.floor((100 * done) / (total || 1))}%`;
    },
  };
}

const tiesNote = (ties: Ties): string => (ties === 'position' ? ', ties by position' : '');

export function listCommonest(
  index: OrderIndex,
  length: number,
  scope: ScopeOptions,
  flags: ListingFlags,
): Promise<Listing> {
  return withProgress('Counting', async (progress) => {
    const options = { ...countingOptions(scope, flags, progress), length };
    const { ties = 'equal', limit } = flags;
    const { shapes, windows, distinct, ...sameRule } = await index.shapeSummary({ ...options, ties, limit });
    const counted = `${countOf(distinct, 'shape')} of ${countOf(length, 'value')} in ${countOf(windows, 'window')}`;
    return {
      heading: counted + tiesNote(ties),
      facts: { length, ties, windows, distinct },
      first: shapes.map((each) => ({ ...each, share: each.count / windows })),
      rest: [],
      highestCount: shapes[0]?.count ?? 0,
      // Permutation entropy, as others publish it, breaks ties by position.
      entropy: { ties: flags.ties ?? 'position', ...(flags.ties ? sameRule : await index.entropy(options)) },
    };
  });
}

async function* atMost<Item>(items: AsyncIterable<Item>, limit: number): AsyncGenerator<Item, void> {
  if (limit === 0) return;
  for await (const item of items) {
    yield item;
    if (--limit === 0) return;
  }
}

export function listFrequent(
  index: OrderIndex,
  minCount: number,
  scope: ScopeOptions,
  flags: ListingFlags,
): Promise<Listing> {
  return withProgress('Counting', async (progress) => {
    const { ties = 'equal', limit = Infinity, closed, maxLength } = flags;
    const kind = closed ? 'closed' : 'maximal';
    const options = { ...countingOptions(scope, flags, progress), minCount, kind, maxLength, ties } as const;
    const rest = atMost(index.frequentShapes(options), limit);
    const first: ListedShape[] = [];
    while (first.length < SHAPES_HELD) {
      const next = await rest.next();
      if (next.done) break;
      first.push(next.value);
    }
    const often = minCount === 1 ? 'at all' : `${formatCount(minCount)} times or more`;
    const which =
      first.length > 0 || limit === 0 ? `${closed ? 'Closed' : 'Maximal'} shapes that occur` : 'No shape occurs';
    return {
      heading: `${which} ${often}${tiesNote(ties)}`,
      facts: { kind, minCount, ties },
      first,
      rest,
      highestCount: first.length < SHAPES_HELD ? Math.max(0, ...first.map(({ count }) => count)) : index.length,
    };
  });
}
