import type { Pattern } from '../../index.js';
import type { QueryFlags } from '../arguments/query-flags.js';
import type { Query } from '../patterns/prepare-query.js';
import type { Searchable } from '../sources/searchable.js';
import { Output } from '../terminal/output.js';
import { withProgress } from '../terminal/progress.js';
import { replaceFile } from '../writing/target-file.js';
import type { Found } from './find-matches.js';
import { countPrinter, jsonPrinter, linePrinter, type Printer } from './printers.js';
import { WhatFollowed } from './what-followed.js';

/** What exact and ranked search do each in their own way. */
export interface SearchKind {
  find(batch: readonly Pattern[]): Promise<Found[]>;
  /** The SVG for `--plot`. */
  draw(results: readonly Found[]): Promise<string>;
  /** Called with a batch's first result, once the batch is printed. */
  remark?(found: Found): Promise<void>;
}

async function choosePrinter(source: Searchable, output: Output, flags: QueryFlags): Promise<Printer> {
  if (flags.count) return countPrinter(output, flags);
  if (flags.json) return jsonPrinter(source, output, flags);
  if (!flags.table && !process.stdout.isTTY) return linePrinter(source, output, flags);
  return (await import('./table.js')).tablePrinter(source, output, flags);
}

/** Searches for every pattern and prints the results as the flags ask. */
export async function runQuery(query: Query, flags: QueryFlags, kind: SearchKind): Promise<void> {
  const { after, change, plot } = flags;
  const output = new Output();
  const printFound = await choosePrinter(query.source, output, flags);
  const meter = after === undefined ? undefined : new WhatFollowed(query, after, change);
  const measured = async (found: Found): Promise<Found> =>
    meter ? { ...found, followed: await withProgress('Reading what followed', () => meter.measure(found)) } : found;
  let done = 0;
  for await (const batch of query.batches) {
    const status = done === 0 ? 'Searching' : `Searching from pattern ${done + 1}`;
    const results = await withProgress(status, () => kind.find(batch));
    // Drawn before anything is printed, since a reader such as `head` may end the command.
    if (plot !== undefined && done === 0) await replaceFile(plot, await kind.draw(results));
    for (const found of results) await printFound(await measured(found), ++done);
    await output.flush();
    await kind.remark?.(results[0]);
  }
}
