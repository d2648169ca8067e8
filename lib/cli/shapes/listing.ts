import type { Ties } from '../../base/types.js';
import type { Engine } from '../../engine/engine.js';
import { scopeSettings } from '../../engine/scope/scope-settings.js';
import { frequentShapesOf } from '../../engine/shapes/frequent.js';
import type { Entropy, FrequentShape, ShapeCountingOptions } from '../../engine/shapes/types.js';
import { countOf, formatCount } from '../../output/format-numbers.js';
import { ask } from '../../question/ask.js';
import { SHAPES } from '../../question/kinds/shapes.js';
import { NO_LIMITS } from '../../question/limits.js';
import { checkScope } from '../../question/options.js';
import type { ShapesReply } from '../../question/replies.js';
import { namesFitting } from '../../question/series-names.js';
import type { ShapesQuestion } from '../../question/types.js';
import type { Store } from '../../store/store.js';
import { tellRemarks } from '../questions/notices.js';
import { type Progress, withProgress } from '../terminal/progress.js';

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
  /** What JSON gives, with the shapes in place of its empty list. */
  json: object;
  /** Held, so that they can be drawn and their columns measured. */
  first: readonly ListedShape[];
  rest: Iterable<ListedShape> | AsyncIterable<ListedShape>;
  /** No shape has a higher count. */
  highestCount: number;
  entropy?: Entropy & { ties: Ties };
}

/** More than a plot can show. */
const SHAPES_HELD = 64;

function showing(progress: Progress): ShapeCountingOptions['onProgress'] {
  return ({ stage, done, total }) => {
    progress.status = `${stage === 'read' ? 'Decoding' : 'Counting'}: ${Math.floor((100 * done) / (total || 1))}%`;
  };
}

const tiesNote = (ties?: Ties): string => (ties === 'position' ? ', ties by position' : '');

export async function listCommonest(
  engine: Engine,
  question: Partial<ShapesQuestion>,
  { memoryLimit }: ListingFlags,
): Promise<Listing> {
  const limits = { ...NO_LIMITS, maxShapeMemory: memoryLimit ?? NO_LIMITS.maxShapeMemory };
  const reply = (await withProgress('Counting', (progress) =>
    ask({ engine, limits, onProgress: showing(progress) }, SHAPES, question),
  )) as ShapesReply;
  const { shapes, windows, distinct, entropy } = reply;
  tellRemarks(reply, engine.values.zone);
  const counted = `${countOf(distinct, 'shape')} of ${countOf(question.length!, 'value')} in ${countOf(windows, 'window')}`;
  return {
    heading: counted + tiesNote(question.ties),
    json: { ...reply, shapes: [] },
    first: shapes.map((each) => ({ ...each, share: each.count / windows })),
    rest: [],
    highestCount: shapes[0]?.count ?? 0,
    entropy: { ties: question.ties ?? 'position', ...entropy },
  };
}

async function* atMost<Item>(items: AsyncIterable<Item>, limit: number): AsyncGenerator<Item, void> {
  if (limit === 0) return;
  for await (const item of items) {
    yield item;
    if (--limit === 0) return;
  }
}

/** Frequent shapes have no one length, and take the rest of a question about shapes. */
export function listFrequent(
  store: Store,
  question: Partial<ShapesQuestion>,
  minCount: number,
  flags: ListingFlags,
): Promise<Listing> {
  return withProgress('Counting', async (progress) => {
    const { ties = 'equal', limit = Infinity } = question;
    const { closed, maxLength, memoryLimit } = flags;
    const kind = closed ? 'closed' : 'maximal';
    const scope = checkScope(question, store.zone);
    const where = scopeSettings({
      ...scope,
      series: scope.series && (await store.run(namesFitting(store, scope.series))),
    });
    const settings = { where, memoryLimit, onProgress: showing(progress), minCount, kind, maxLength, ties } as const;
    const rest = atMost(frequentShapesOf(store, settings, {}), limit);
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
      json: { kind, minCount, ties, shapes: [] },
      first,
      rest,
      highestCount: first.length < SHAPES_HELD ? Math.max(0, ...first.map(({ count }) => count)) : store.length,
    };
  });
}

export const CUT_NOTE = 'A + marks a shape that reached --max-length and may go on.';

/** A rare shape keeps two digits, so that it does not show as none. */
export function formatShare(share: number): string {
  const percent = 100 * share;
  return `${percent.toFixed(Math.max(2, 1 - Math.floor(Math.log10(percent))))}%`;
}

export function describeEntropy({ bits, normalized, ties }: NonNullable<Listing['entropy']>): string {
  const rule = ties === 'position' ? 'ties by position' : 'ties kept equal';
  return `Permutation entropy: ${bits.toFixed(6)} bits, ${normalized.toFixed(6)} normalized (${rule})`;
}
