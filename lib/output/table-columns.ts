import stringWidth from 'string-width';
import { printable } from './escape.js';

export interface Column {
  title: string;
  width: number;
  alignRight?: boolean;
}

export const COLUMN_GAP = '  ';

export function widthOf(text: string): number {
  return /^[ -~]*$/.test(text) ? text.length : stringWidth(text);
}

/** A name made printable and cut to `width` terminal cells. The middle goes, since names often share a start. */
export function fitName(name: string, width: number): string {
  const text = printable(name);
  if (text.length <= 4 * width && widthOf(text) <= width) return text;
  const characters = Array.from(text);
  for (let kept = width - 1; ; kept--) {
    const tail = characters.slice(characters.length - Math.floor(kept / 2));
    const cut = [...characters.slice(0, Math.ceil(kept / 2)), '…', ...tail].join('');
    if (widthOf(cut) <= width) return cut;
  }
}

export function tableRow(columns: readonly Column[], cells: readonly string[]): string {
  const padded = columns.map(({ width, alignRight }, index) => {
    const padding = ' '.repeat(Math.max(0, width - widthOf(cells[index])));
    return alignRight ? padding + cells[index] : cells[index] + padding;
  });
  return `${padded.join(COLUMN_GAP).trimEnd()}\n`;
}

export function tableHead(columns: readonly Column[]): string {
  return tableRow(
    columns,
    columns.map(({ title }) => title),
  );
}
