import { printable } from '../escape.js';
import type { OpenFlags } from '../flags.js';
import { countOf } from '../format.js';
import { withIndex } from '../open-index.js';
import { print } from '../output.js';
import { withProgress } from '../progress.js';

export function verify(path: string, flags: OpenFlags): Promise<void> {
  return withIndex(path, flags, async (index) => {
    await withProgress('Verifying', () => index.verify());
    await print(`${printable(path)}: OK, ${countOf(index.length, 'value')}\n`);
  });
}
