import { type Cell, type CellKind, kindOf, mainKind } from '../cells/cells.js';
import type { Column, Profile } from '../cells/columns.js';
import { commonUnit } from '../cells/unit.js';
import type { ReadOptions } from '../options.js';

/** Cells such as 2:1 may be clock times without padding, but not if no cell shows more than that. */
function areRatios(cells: readonly Cell[]): boolean {
  return cells.every((cell) => /^\d+:\d$/.test(String(cell))) && cells.some((cell) => !String(cell).endsWith(':0'));
}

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
  const { names, declared, local, nanos, zone, fromPath } = column;
  const main = declared === 'float32' ? 'number' : (declared ?? mainKind(kinds));
  const kind = main === 'clock' && !declared && areRatios(cells) ? 'text' : main;
  const unit = kind === 'text' && !declared ? commonUnit(cells) : undefined;
  // Not by spreading, which takes a twentieth of the time of reading a small file.
  return { names, declared, local, nanos, zone, fromPath, index, kind, cells, unit };
}
