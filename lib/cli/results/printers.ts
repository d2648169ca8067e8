import { jsonText, printable, tabCell } from '../../output/escape.js';
import { timeFormatter, uniformTimeFormatter } from '../../output/format-times.js';
import { tabLines } from '../../output/match-lines.js';
import { lengthsOf } from '../../question/demand.js';
import type { Followed } from '../../question/replies.js';
import { labeller, type Printer, type Printing, rowsOf } from './printing.js';

/** On standard error, so that every line of standard output keeps one form. */
function withSummary(printing: Printing, print: Printer): Printer {
  const labelOf = labeller(printing);
  return async (printed) => {
    await print(printed);
    if (!printed.result.outlook) return;
    const { summaryTable } = await import('../../output/followed-summary.js');
    await printing.output.flush();
    const label = labelOf(printed);
    process.stderr.write(
      (label ? `Pattern ${printable(label)}\n` : '') + summaryTable(printed.result as Followed, printing.query),
    );
  };
}

function linePrinter(printing: Printing): Printer {
  const { values, output, flags, query } = printing;
  const [labelOf, lines] = [labeller(printing), tabLines(timeFormatter(values))];
  return async (printed) => {
    const { count, relative = false } = printed.result;
    const label = labelOf(printed);
    const prefix = label ? `${tabCell(label)}\t` : '';
    if (flags.count) return output.write(`${query.likes ? prefix : ''}${count}\n`);
    for await (const rows of rowsOf(values, printed, flags.values)) await output.write(lines(rows, prefix, relative));
  };
}

/** A lone result is the whole reply. */
function jsonPrinter({ values, output, flags, query, remarks }: Printing): Printer {
  const ofReply = (query.patterns ?? query.likes) ? {} : { ...remarks, version: values.version };
  return async ({ result, matches }) => {
    const text = jsonText({ ...result, ...ofReply, matches: flags.count ? undefined : [] });
    if (flags.count) return output.write(`${text}\n`);
    // Only numbers and flags come before the list of matches.
    const end = text.indexOf('[') + 1;
    let comma = '';
    await output.write(text.slice(0, end));
    for await (const chunk of matches) {
      await output.write(comma + jsonText(chunk).slice(1, -1));
      comma = ',';
    }
    await output.write(`${text.slice(end)}\n`);
  };
}

async function csvPrinter(printing: Printing): Promise<Printer> {
  const { values, output, flags, query, isRanked } = printing;
  const { MatchCsv } = await import('../../output/match-csv.js');
  const csv = new MatchCsv(
    query,
    uniformTimeFormatter(values),
    { score: isRanked, values: !!flags.values },
    lengthsOf(query)[0],
    values.type,
  );
  await output.write(flags.count ? csv.countHeader : csv.matchHeader);
  if (flags.count) return ({ result, number }) => output.write(csv.countLine(result, number));
  return withSummary(printing, async (printed) => {
    for await (const rows of rowsOf(values, printed, flags.values))
      await output.write(csv.matchLines(printed, printed.number, rows));
  });
}

async function textPrinter(printing: Printing): Promise<Printer> {
  const { count, csv, table } = printing.flags;
  if (csv) return csvPrinter(printing);
  if (count || !(table || process.stdout.isTTY)) return withSummary(printing, linePrinter(printing));
  return (await import('./table.js')).tablePrinter(printing);
}

export async function choosePrinter(printing: Printing): Promise<Printer> {
  if (printing.flags.json) return jsonPrinter(printing);
  const print = await textPrinter(printing);
  // Only JSON has a place for a window that could not be searched for.
  return (printed) => (printed.probe.error ? Promise.resolve() : print(printed));
}
