import type { Listing } from './listing.js';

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
