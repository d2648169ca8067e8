import { printable } from '../../output/escape.js';
import { countOf } from '../../output/format-numbers.js';
import type { OpenFlags } from '../arguments/flags.js';
import { withIndex } from '../sources/open-index.js';
import { print } from '../terminal/output.js';
import { withProgress } from '../terminal/progress.js';

export function verify(path: string, flags: OpenFlags): Promise<void> {
  return withIndex(path, flags, async (_, index) => {
    await withProgress('Verifying', () => index.verify());
    await print(`${printable(path)}: OK, ${countOf(index.length, 'value')}\n`);
  });
}
