import { fstatSync } from 'node:fs';
import { SmiError } from '../../base/errors.js';
import { scopeSettings } from '../../engine/scope/scope-settings.js';
import { Scope } from '../../engine/scope/scope.js';
import { tabCell } from '../../output/escape.js';
import { countOf, valueFormatter } from '../../output/format-numbers.js';
import { timeFormatter } from '../../output/format-times.js';
import { SCOPE_FIELDS } from '../../question/fields.js';
import { checkScope } from '../../question/options.js';
import type { Store } from '../../store/store.js';
import { placeOf } from '../../store/value-source.js';
import { fieldsFrom } from '../arguments/field-flags.js';
import type { OpenFlags } from '../arguments/flags.js';
import { rawSlices, slices, withIndex } from '../sources/open-index.js';
import { requireSeries } from '../sources/series-hints.js';
import { UsageError } from '../terminal/failure.js';
import { print } from '../terminal/output.js';
import { withProgress } from '../terminal/progress.js';

const LINES_A_WRITE = 4096;

export interface ExtractFlags extends OpenFlags {
  from?: string;
  to?: string;
  series?: string;
  start?: number;
  end?: number;
  times?: boolean;
  raw?: boolean;
}

type Range = [start: number, end: number];

function chooseRange(store: Store, flags: ExtractFlags): Range {
  const { start: base, length } =
    flags.series === undefined ? { start: 0, length: store.length } : requireSeries(store, flags.series);
  const { start = 0, end = length } = flags;
  if (start > length || end > length) {
    const flag = start > length ? `--start ${start}` : `--end ${end}`;
    const whole = flags.series === undefined ? 'the index' : 'the series';
    throw new SmiError('ERR_SMI_OUT_OF_RANGE', `${flag} is past the end: ${whole} has ${countOf(length, 'value')}.`);
  }
  return [base + start, base + end];
}

/** The parts of a range from one time up to another, as pairs of positions: one for each series that has times. */
function rangesInTime(store: Store, [start, end]: Range, times: object): Promise<number[]> {
  const within = store.listed.filter((series) => series.start < end && series.start + series.length > start);
  if (within.length === 0) return Promise.resolve([]);
  if (!within.some(({ hasTimes }) => hasTimes))
    throw new SmiError('ERR_SMI_NO_TIMES', 'These values have no times. Use --start and --end, not --from and --to.');
  return store.run(new Scope(store, scopeSettings({ ...checkScope(times, store.zone), start, end })).seriesRanges(1));
}

function labeller(store: Store): (position: number) => string {
  const formatTime = timeFormatter(store);
  return (position) => {
    const { series, time } = placeOf(store, position);
    return `${tabCell(series)}\t${formatTime(time)}\t`;
  };
}

async function* lines(store: Store, [start, end]: Range, label: (position: number) => string): AsyncGenerator<string> {
  let position = start;
  for await (const values of slices(store, start, end)) {
    const format = valueFormatter(values);
    for (let from = 0; from < values.length; from += LINES_A_WRITE) {
      let text = '';
      for (const value of values.subarray(from, from + LINES_A_WRITE)) text += `${label(position++)}${format(value)}\n`;
      yield text;
    }
  }
}

export async function extract(path: string, flags: ExtractFlags): Promise<void> {
  if (flags.raw && process.stdout.isTTY)
    throw new UsageError('--raw writes binary data. Send it to a file with "> FILE".');
  if ((flags.start ?? 0) > (flags.end ?? Infinity)) throw new UsageError('--start is after --end.');
  const times = fieldsFrom(SCOPE_FIELDS, { from: flags.from, to: flags.to });
  await withIndex(path, flags, async ({ values: store }) => {
    const whole = chooseRange(store, flags);
    const ranges = (flags.from ?? flags.to) === undefined ? whole : await rangesInTime(store, whole, times);
    const label = flags.times ? labeller(store) : () => '';
    const printAll = async (): Promise<void> => {
      for (let at = 0; at < ranges.length; at += 2) {
        const range: Range = [ranges[at], ranges[at + 1]];
        for await (const chunk of flags.raw ? rawSlices(store, ...range) : lines(store, range, label))
          await print(chunk);
      }
    };
    // Values that reach the terminal, even through a pager, would be torn by a progress line.
    await (fstatSync(process.stdout.fd).isFile() ? withProgress('Extracting', printAll) : printAll());
  });
}
