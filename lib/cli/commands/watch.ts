import { isCoded, SmiError } from '../../base/errors.js';
import { maxGapOf } from '../../base/time/silence.js';
import type { Pattern, Ties } from '../../base/types.js';
import { shapesOf, watchSettings } from '../../engine/watch/check-arguments.js';
import type { Quantity } from '../../input/cells/columns.js';
import { toReadOptions } from '../../input/flags.js';
import { liveRows } from '../../input/live/live-rows.js';
import type { Earlier } from '../../input/recipe.js';
import { Quantities } from '../../input/series/quantities.js';
import { SUBJECT_FIELDS, WATCH_FIELDS } from '../../question/fields.js';
import { Watcher } from '../../watcher.js';
import { fieldsFrom } from '../arguments/field-flags.js';
import { readPatterns } from '../patterns/pattern-file.js';
import { withIndex } from '../sources/open-index.js';
import { asUsage, UsageError } from '../terminal/failure.js';
import { Output, tell } from '../terminal/output.js';
import { rememberedForWatch } from '../watching/index-reading.js';
import { MatchLines } from '../watching/match-lines.js';
import { openFeed } from '../watching/open-feed.js';
import { SeriesFeed } from '../watching/series-feed.js';

export interface WatchFlags {
  pattern?: string;
  patterns?: string;
  minScore?: string;
  measure?: string;
  ties?: Ties;
  skipBadRows?: boolean;
  index?: string;
  skipExisting?: boolean;
  json?: boolean;
  limit?: number;
  series?: string;
}

async function patternsOf({ pattern, patterns }: WatchFlags, input: string): Promise<Pattern[]> {
  if (pattern !== undefined) return [fieldsFrom(SUBJECT_FIELDS, { pattern }).pattern as Pattern];
  if (patterns === undefined) throw new UsageError('Give a pattern: --pattern "1 3 2" or --patterns FILE.');
  if (patterns === '-' && input === '-')
    throw new UsageError('Standard input can hold the series or the patterns, but not both.');
  const all: Pattern[] = [];
  for await (const each of readPatterns(patterns)) all.push(each);
  return all;
}

async function watcherFor(flags: WatchFlags, input: string): Promise<Watcher> {
  const options = fieldsFrom(WATCH_FIELDS, flags);
  if (flags.measure === 'pearson' && flags.minScore === undefined)
    throw new UsageError('--measure pearson needs --min-score, such as 0.9.');
  if (flags.measure === 'pearson' && flags.ties === 'position')
    throw new UsageError('--ties position is about order, so it does not go with --measure pearson.');
  if (options.stretch !== undefined && flags.minScore === undefined)
    tell('With no --min-score, only exact matches count, and a stretched pattern has few.');
  const patterns = await patternsOf(flags, input);
  const settings = watchSettings(options);
  try {
    // The command line counts patterns from 1, in messages too.
    shapesOf(patterns, settings, 1);
  } catch (error) {
    if (!isCoded(error)) throw error;
    if (flags.patterns === undefined) throw new UsageError(`--pattern: ${error.message}`);
    throw new SmiError('ERR_SMI_PATTERN', `${flags.patterns}: ${error.message}`);
  }
  return new Watcher(patterns, options);
}

export async function watch(path: string | undefined, flags: WatchFlags): Promise<void> {
  const input = path ?? '-';
  const options = { ...asUsage(() => toReadOptions(flags)), onNotice: tell };
  if (flags.skipExisting && flags.index === undefined) throw new UsageError('--skip-existing needs --index FILE.');
  if (/\.smi$/i.test(input)) throw new UsageError(`${input} is named as an index. To start from it, pass --index.`);
  const onBadRow = (error: Error): void => {
    if (!flags.skipBadRows) throw error;
    tell(`Skipped ${error.message}`);
  };
  const feed = new SeriesFeed(await watcherFor(flags, input), flags, onBadRow);
  const oneSeries = flags.series !== undefined;
  let [earlier, quantities]: [Earlier?, Quantity[]?] = [];
  if (flags.index !== undefined) {
    [earlier, quantities] = await withIndex(flags.index, {}, async (_, index) => {
      await feed.resume(index);
      const { reading } = index.info;
      return [rememberedForWatch(reading, options, oneSeries), new Quantities(reading).all] as const;
    });
  }
  if (input === '-' && process.stdin.isTTY) tell('Type a value a line. Ctrl-D ends.');

  const file = { ...(await openFeed(input, { ...options, ...earlier?.options })), earlier };
  const maxGap = maxGapOf(file.options.maxGap ?? 'auto');
  const output = new Output();
  const lines = new MatchLines(flags.json ?? false, process.stdout.isTTY, file.options.zone);
  let left = flags.limit ?? Infinity;
  try {
    for await (const rows of liveRows(file, { oneSeries, quantities, onBadRow })) {
      for (const row of rows) {
        feed.settleMidnight(row, file);
        lines.noteTime(row.time);
        for (const match of feed.push(row, file, maxGap)) {
          await output.write(lines.of(match));
          if (--left === 0) return;
        }
      }
      await output.flush();
    }
  } finally {
    file.close();
    // The matches before a bad row still count.
    await output.flush();
  }
}
