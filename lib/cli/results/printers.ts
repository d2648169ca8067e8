import { printable, tabCell } from '../../output/escape.js';
import { type TimeFormatter, timeFormatter } from '../../output/format-times.js';
import { READER } from '../../store/reader.js';
import { jsonMatches, jsonMembers, tabLines } from '../../output/match-lines.js';
import { type Result, rowsOf } from '../../output/match-rows.js';
import { lengthsOf, type PatternQuery } from '../../question/check-question.js';
import type { LikedWindow, Remarks } from '../../question/replies.js';
import type { Source } from '../../question/source.js';
import type { QueryFlags } from '../arguments/query-flags.js';
import type { Output } from '../terminal/output.js';

/** What a printer needs to know before the first result. */
export interface Printing {
  source: Source;
  output: Output;
  flags: QueryFlags;
  query: PatternQuery;
  remarks: Remarks;
  /** With `--after`. */
  steps: number | undefined;
}

export type Printer = (result: Result) => Promise<void>;

/** As `--like` takes it. */
function likeText({ series, offset, time }: LikedWindow, formatTime: TimeFormatter): string {
  return `${series}@${time === undefined ? `+${offset}` : formatTime(time)}`;
}

/** Tells the results of a batch apart: by their windows, or by their numbers. */
function labeller({ source, query }: Printing): (result: Result) => string | undefined {
  if (!query.likes) return ({ number }) => query.patterns && String(number);
  const formatTime = timeFormatter(source[READER].values);
  return ({ answer }) => likeText(answer.probe.like!, formatTime);
}

/** On standard error, so that every line of standard output keeps one form. */
function withSummary(printing: Printing, print: Printer): Printer {
  const labelOf = labeller(printing);
  return async (result) => {
    await print(result);
    if (!result.following) return;
    const { summaryTable } = await import('../../output/followed-summary.js');
    await printing.output.flush();
    const label = labelOf(result);
    process.stderr.write((label ? `Pattern ${printable(label)}\n` : '') + summaryTable(result.following.followed));
  };
}

function linePrinter(printing: Printing): Printer {
  const { source, output, flags, query } = printing;
  const [labelOf, lines] = [labeller(printing), tabLines(timeFormatter(source[READER].values))];
  return async (result) => {
    const label = labelOf(result);
    const prefix = label ? `${tabCell(label)}\t` : '';
    if (flags.count) return output.write(`${query.likes ? prefix : ''}${result.answer.count}\n`);
    for await (const rows of rowsOf(source, result, flags.values))
      await output.write(lines(rows, prefix, result.following?.followed.relative ?? false));
  };
}

function jsonPrinter({ source, output, flags, query, remarks }: Printing): Printer {
  const matches = jsonMatches();
  return async (result) => {
    const [start, end] = [`{"count":${result.answer.count}`, `${jsonMembers(result, !!query.likes, remarks)}}\n`];
    if (flags.count) return output.write(start + end);
    let comma = '';
    await output.write(`${start},"matches":[`);
    for await (const rows of rowsOf(source, result, flags.values)) {
      await output.write(comma + matches(rows));
      comma = ',';
    }
    await output.write(`]${end}`);
  };
}

async function csvPrinter(printing: Printing): Promise<Printer> {
  const { source, output, flags, query, steps } = printing;
  const { MatchCsv } = await import('../../output/match-csv.js');
  const shown = { change: steps !== undefined, values: !!flags.values };
  const csv = new MatchCsv(query, timeFormatter(source[READER].values), shown, lengthsOf(query)[0]);
  await output.write(flags.count ? csv.countHeader : csv.matchHeader);
  if (flags.count) return (result) => output.write(csv.countLine(result));
  return withSummary(printing, async (result) => {
    for await (const rows of rowsOf(source, result, flags.values)) await output.write(csv.matchLines(result, rows));
  });
}

async function textPrinter(printing: Printing): Promise<Printer> {
  const { count, csv, table } = printing.flags;
  if (csv) return csvPrinter(printing);
  if (count || !(table || process.stdout.isTTY)) return withSummary(printing, linePrinter(printing));
  return (await import('./table.js')).tablePrinter(printing, labeller(printing));
}

export async function choosePrinter(printing: Printing): Promise<Printer> {
  if (printing.flags.json) return jsonPrinter(printing);
  const print = await textPrinter(printing);
  // Only JSON has a place for a window that could not be searched for.
  return (result) => (result.answer.probe.error ? Promise.resolve() : print(result));
}
