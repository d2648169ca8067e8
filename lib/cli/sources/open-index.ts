import { OrderIndex, type OpenOptions } from '../../index.js';
import { refuseOriginalIndex } from '../original/old-index.js';
import { withProgress } from '../terminal/progress.js';

export async function openIndex(path: string, { resident, threads }: OpenOptions = {}): Promise<OrderIndex> {
  refuseOriginalIndex(path);
  return withProgress('Opening the index', () => OrderIndex.open(path, { resident, threads }));
}

export async function withIndex<Result>(
  path: string,
  options: OpenOptions,
  work: (index: OrderIndex) => Promise<Result>,
): Promise<Result> {
  const index = await openIndex(path, options);
  try {
    return await work(index);
  } finally {
    index.close();
  }
}
