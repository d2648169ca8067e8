import { toServeOptions } from '../../server/flags.js';
import { serve as runServer } from '../../server/serve.js';
import { refuseOriginalIndex } from '../original/old-index.js';
import { asUsage, UsageError } from '../terminal/failure.js';

export async function serve(paths: readonly string[], flags: object): Promise<void> {
  const options = asUsage(() => toServeOptions(flags));
  if (options.host === '') throw new UsageError('--host is empty. Give an address or a host name.');
  paths.forEach(refuseOriginalIndex);
  await runServer(paths, options);
}
