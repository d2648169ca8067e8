import type { Ties } from '../../../types.js';
import { parsePattern } from '../data/shape.js';

export interface Query {
  index: string;
  pattern: number[];
  overlap: boolean;
  ties: Ties;
}

const FIRST_PATTERN = '1 4 2 6 3 5';

/** Throws if the link's pattern is not numbers. The index is empty if the link names none. */
export function readLink(fragment: string): Query {
  const fields = new URLSearchParams(fragment.slice(1));
  return {
    index: fields.get('index') ?? '',
    pattern: parsePattern(fields.get('pattern') ?? FIRST_PATTERN),
    overlap: fields.get('overlap') !== 'false',
    ties: fields.get('ties') === 'position' ? 'position' : 'equal',
  };
}

/** In the fragment, which is never sent, so no server or proxy limits the length of the pattern. */
export function writeLink({ index, pattern, overlap, ties }: Query): void {
  const fields = new URLSearchParams({ index, pattern: pattern.join(' ') });
  if (!overlap) fields.set('overlap', 'false');
  if (ties !== 'equal') fields.set('ties', ties);
  history.replaceState(null, '', `#${fields}`);
}
