import { countOf, formatCount } from '../../output/format-numbers.js';
import { timeFormatter } from '../../output/format-times.js';
import type { MatchRow } from '../../output/match-lines.js';
import { type Finding, type PatternQuery, type Probe, shortestOf } from '../../question/asking.js';
import type { Match, Remarks } from '../../question/replies.js';
import type { RangeOf, ValueSource } from '../../store/value-source.js';
import type { QueryFlags } from '../arguments/query-flags.js';
import type { Output } from '../terminal/output.js';

/** What a printer needs to know before the first result. */
export interface Printing {
  values: ValueSource;
  output: Output;
  flags: QueryFlags;
  query: PatternQuery;
  remarks: Remarks;
  isRanked: boolean;
}

export interface Printed extends Finding {
  matches: AsyncIterable<Match[]>;
  /** Counts patterns from 1. */
  number: number;
}

export type Printer = (printed: Printed) => Promise<void>;

/** The matches in chunks, each with its values if those are wanted. */
export async function* rowsOf(
  values: ValueSource,
  { matches, probe }: Printed,
  withValues = false,
): AsyncGenerator<MatchRow[]> {
  for await (const rows of matches as AsyncIterable<MatchRow[]>) {
    const rangeOf: RangeOf = (at) => [rows[at].position, rows[at].position + (rows[at].length ?? probe.pattern.length)];
    if (withValues)
      (await values.run(values.excerpts(rows.length, rangeOf))).forEach((window, at) => (rows[at].window = window));
    yield rows;
  }
}

export function describeLengths(probe: Probe): string {
  const [shortest, longest] = [shortestOf(probe), probe.pattern.length];
  return (shortest < longest ? `${formatCount(shortest)} to ` : '') + countOf(longest, 'value');
}

/** Tells the results of a batch apart: by their windows, as `--like` takes them, or by their numbers. */
export function labeller({ values, query }: Printing): (printed: Printed) => string | undefined {
  if (!query.likes) return ({ number }) => query.patterns && String(number);
  const formatTime = timeFormatter(values);
  return ({ probe: { like } }) =>
    `${like!.series}@${like!.time === undefined ? `+${like!.offset}` : formatTime(like!.time)}`;
}
