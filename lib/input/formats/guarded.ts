import { isCoded } from '../../base/errors.js';
import { escape } from '../report.js';
import type { InputFile } from '../source.js';

/** Words whatever a library throws on a file that it cannot read. */
export function damageError(format: string, { report }: InputFile, error: unknown): Error {
  if (isCoded(error)) return error;
  const cause = escape(String(error instanceof Error ? error.message : error).slice(0, 200)).replace(/\.$/, '');
  return report.error('FORMAT', `this is damaged, or not ${format} that can be read: ${cause}.`, undefined, error);
}

export async function guarded<Result>(format: string, file: InputFile, read: () => Promise<Result>): Promise<Result> {
  try {
    return await read();
  } catch (error) {
    throw damageError(format, file, error);
  }
}
