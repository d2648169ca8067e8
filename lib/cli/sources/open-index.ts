import type { OpenOptions, TypedArray } from '../../base/types.js';
import type { IndexEngine } from '../../engine/engine.js';
import { engineOf, OrderIndex } from '../../order-index.js';
import type { Store } from '../../store/store.js';
import type { OpenFlags } from '../arguments/flags.js';
import { refuseOriginalIndex } from '../original/old-index.js';
import { withProgress } from '../terminal/progress.js';

export async function openIndex(path: string, flags: OpenFlags = {}): Promise<OrderIndex> {
  const options: OpenOptions = { resident: flags.residentValues ? 'values' : flags.resident, threads: flags.threads };
  refuseOriginalIndex(path);
  return withProgress('Opening the index', () => OrderIndex.open(path, options));
}

export async function withIndex<Result>(
  path: string,
  flags: OpenFlags,
  work: (engine: IndexEngine, index: OrderIndex) => Promise<Result>,
): Promise<Result> {
  const index = await openIndex(path, flags);
  try {
    return await work(engineOf(index), index);
  } finally {
    index.close();
  }
}

const SLICE_LENGTH = 1 << 20;

/** The values from `start` to `end`, a few megabytes at a time. */
export async function* slices(store: Store, start: number, end: number): AsyncGenerator<TypedArray> {
  for (let from = start; from < end; from += SLICE_LENGTH)
    yield await store.extract(from, Math.min(end, from + SLICE_LENGTH));
}

export async function* rawSlices(store: Store, start: number, end: number): AsyncGenerator<Uint8Array> {
  for await (const values of slices(store, start, end))
    yield new Uint8Array(values.buffer, values.byteOffset, values.byteLength);
}
