import { hooksOf } from '../hooks.js';
import type { ColumnChoice, ReadOptions } from '../options.js';
import { quote, type Report } from '../report.js';
import { namesMatch, type Column } from '../cells/columns.js';

/** Sets aside the columns that an index remembers and this table lacks, so that the table's own are inferred. */
export function fitRemembered(columns: readonly Column[], options: ReadOptions, report: Report): ReadOptions {
  const { remembered, columnWasInferred } = hooksOf(options);
  if (!remembered) return options;
  const has = (choice: ColumnChoice): boolean =>
    /^\d+$/.test(String(choice))
      ? Number(choice) <= columns.length
      : columns.some(({ names }) => namesMatch(names, String(choice)));
  const hasHeader = columns.some(({ names }) => names.length > 0);
  const fitted = { ...options };
  for (const key of ['column', 'time', 'by'] as const) {
    const choice = remembered[key];
    const absent = choice ? [choice].flat().find((each) => !has(each)) : undefined;
    // Another column must not stand in for the values that the user chose.
    if (absent === undefined || (key === 'column' && hasHeader && !columnWasInferred)) continue;
    if (hasHeader) report.noticeOnce(`there is no column ${quote(absent)}, which the index was read with.`);
    fitted[key] = undefined;
  }
  return fitted;
}
