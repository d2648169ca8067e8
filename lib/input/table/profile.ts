import type { ReadOptions } from '../options.js';
import { kindOf, mainKind, type Cell, type CellKind } from './cells.js';
import type { Column, Profile } from './columns.js';
import { commonUnit } from './unit.js';

export function profileOf(
  column: Column,
  index: number,
  sample: readonly (readonly Cell[])[],
  { missing }: ReadOptions,
): Profile {
  const cells: Cell[] = [];
  const kinds: CellKind[] = [];
  for (let row = 0, kind: CellKind = 'missing'; row < sample.length; row++) {
    const cell = sample[row][index];
    if (row === 0 || cell !== sample[row - 1][index]) kind = kindOf(cell, missing);
    if (kind === 'missing') continue;
    cells.push(cell);
    kinds.push(kind);
  }
  const { names, declared, local, nanos, fromPath } = column;
  const kind = declared === 'float32' ? 'number' : (declared ?? mainKind(kinds));
  const unit = kind === 'text' && !declared ? commonUnit(cells) : undefined;
  // Not by spreading, which takes a twentieth of the time of reading a small file.
  return { names, declared, local, nanos, fromPath, index, kind, cells, unit };
}
