import type { Entropy, FrequentShape, OrderIndex, ShapeCountingOptions, Ties } from '../../index.js';
import type { Asking } from '../../question/asking.js';
import { checkQuestion, type ShapesQuery } from '../../question/check-question.js';
import { spellOutNames } from '../../question/probes.js';
import { remarksOn } from '../../question/remarks.js';
import { ALL_ROOM } from '../../question/limits.js';
import { commonestShapes } from '../../question/shapes.js';
import { tellRemarks } from '../questions/replies.js';
import { type Progress, withProgress } from '../terminal/progress.js';
import { countOf, formatCount } from '../../output/format-numbers.js';

export interface ListingFlags {
  closed?: boolean;
  maxLength?: number;
  minCount?: number;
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

type AskingIndex = Asking & { source: OrderIndex };

function showing(progress: Progress): ShapeCountingOptions['onProgress'] {
  return ({ stage, done, total }) => {
    progress.status = `${stage === 'read' ? 'Decoding' : 'Counting'}: ${Math.floor((100 * done) / (total || 1))}%`;
  };
}

const tiesNote = (ties: Ties): string => (ties === 'position' ? ', ties by position' : '');

async function listCommonest(asking: AskingIndex, query: ShapesQuery): Promise<Listing> {
  const { length, ties = 'equal' } = query;
  const remarks = (await remarksOn(asking, query.scope)) ?? {};
  tellRemarks(remarks);
  return withProgress('Counting', async (progress) => {
    const { shapes, windows, distinct, entropy } = await commonestShapes(asking, query, showing(progress));
    // Permutation entropy, as others publish it, breaks ties by position.
    const byPosition: ShapesQuery = { ...query, ties: 'position', listed: 0 };
    const shown = query.ties ? entropy : (await commonestShapes(asking, byPosition, showing(progress))).entropy;
    const counted = `${countOf(distinct, 'shape')} of ${countOf(length, 'value')} in ${countOf(windows, 'window')}`;
    return {
      heading: counted + tiesNote(ties),
      facts: { length, ties, windows, distinct, ...remarks },
      first: shapes.map((each) => ({ ...each, share: each.count / windows })),
      rest: [],
      highestCount: shapes[0]?.count ?? 0,
      entropy: { ties: query.ties ?? 'position', ...shown },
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

function listFrequent(
  { source: index }: AskingIndex,
  query: ShapesQuery,
  minCount: number,
  flags: ListingFlags,
): Promise<Listing> {
  return withProgress('Counting', async (progress) => {
    const { ties = 'equal', limit = Infinity, scope } = query;
    const { closed, maxLength, memoryLimit } = flags;
    const kind = closed ? 'closed' : 'maximal';
    const options = { ...scope, memoryLimit, onProgress: showing(progress), minCount, kind, maxLength, ties } as const;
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

export async function listShapes(source: OrderIndex, question: object, flags: ListingFlags): Promise<Listing> {
  const { minCount, memoryLimit = ALL_ROOM.maxShapeMemory } = flags;
  const asking = { source, room: { ...ALL_ROOM, maxShapeMemory: memoryLimit } };
  // Frequent shapes have no one length, and take the rest of the question.
  const query = await spellOutNames(asking, checkQuestion('shapes', { length: 1, ...question }, asking.room));
  return minCount === undefined ? listCommonest(asking, query) : listFrequent(asking, query, minCount, flags);
}
