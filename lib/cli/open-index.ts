import { isCoded, SmiError } from '../errors.js';
import { OrderIndex, type OpenOptions } from '../index.js';
import { refuseOriginalIndex } from './original/old-index.js';
import { withProgress } from './progress.js';

export async function openIndex(path: string, { resident, threads }: OpenOptions = {}): Promise<OrderIndex> {
  refuseOriginalIndex(path);
  try {
    return await withProgress('Opening the index', () => OrderIndex.open(path, { resident, threads }));
  } catch (error) {
    if (!isCoded(error) || error.code !== 'ERR_SMI_NOT_INDEX') throw error;
    throw new SmiError(
      error.code,
      `${error.message} Make an index with "smi build", or search without one: "smi scan".`,
    );
  }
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
