import { SmiError } from '../../base/errors.js';

export function refuseOriginalIndex(path: string): void {
  if (!/\.(csa|ez)$/i.test(path)) return;
  throw new SmiError(
    'ERR_SMI_NOT_INDEX',
    `${path} is named as an index of the original C++ tool, which smi cannot read. ` +
      'Rebuild from the input: "smi make index_strict BASE=INPUT" or "smi build INPUT".',
  );
}
