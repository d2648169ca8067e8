import { OrderIndex } from '../../order-index.js';
import type { OpenOptions } from '../../base/types.js';
import type { OpenFlags } from '../arguments/flags.js';
import { refuseOriginalIndex } from '../original/old-index.js';
import { withProgress } from '../terminal/progress.js';

export async function openIndex(
  path: string,
  flags: OpenFlags & { residentValues?: boolean } = {},
): Promise<OrderIndex> {
  const options: OpenOptions = { resident: flags.residentValues ? 'values' : flags.resident, threads: flags.threads };
  refuseOriginalIndex(path);
  return withProgress('Opening the index', () => OrderIndex.open(path, options));
}

export async function withIndex<Result>(
  path: string,
  options: OpenFlags,
  work: (index: OrderIndex) => Promise<Result>,
): Promise<Result> {
  const index = await openIndex(path, options);
  try {
    return await work(index);
  } finally {
    index.close();
  }
}
