import type { TypedArray } from '../../index.js';
import type { QueryFlags } from '../arguments/query-flags.js';
import type { Searchable } from '../sources/searchable.js';
import type { Output } from '../terminal/output.js';
import { jsonText, tabCell } from '../../output/escape.js';
import { formatValues, valueFormatter } from '../../output/format-numbers.js';
import { timeFormatter } from '../../output/format-times.js';
import type { Found } from './find-matches.js';
import { rowsOf } from './match-rows.js';

/** Prints what one pattern found. `number` counts patterns from 1. */
export type Printer = (found: Found, number: number) => Promise<void>;

/** Matches come series by series, so a name is escaped once for all of them. */
function rememberLast(escape: (name: string) => string): (name: string) => string {
  let last = { name: '', escaped: escape('') };
  return (name) => (name === last.name ? last : (last = { name, escaped: escape(name) })).escaped;
}

/** On standard error, so that every line of standard output keeps one form. */
async function tellSummary(output: Output, { followed }: Found, number: number, flags: QueryFlags): Promise<void> {
  if (followed === undefined) return;
  const { summaryTable } = await import('../../output/followed-summary.js');
  await output.flush();
  process.stderr.write((flags.patterns === undefined ? '' : `Pattern ${number}\n`) + summaryTable(followed));
}

function outlookMember({ followed }: Found): string {
  if (followed === undefined) return '';
  const { steps, relative, matches, baseline } = followed;
  return `,"outlook":${JSON.stringify({ step: steps, relative, ...matches, baseline })}`;
}

/** As the server gives them: an infinity, or an integer that a double cannot safely hold, is a string. */
function jsonValues(values: TypedArray): string {
  const format = valueFormatter(values);
  const texts = Array.from<number | bigint, string>(values, (value) => {
    const fits = typeof value === 'bigint' ? Number.isSafeInteger(Number(value)) : Number.isFinite(value);
    return fits ? format(value) : `"${value}"`;
  });
  return `[${texts.join(',')}]`;
}

function changeCell(change: number, relative = false): string {
  if (Number.isNaN(change)) return '';
  // Subtraction leaves noise in a double's last digits: 20.1 - 20 is 0.10000000000000142.
  return relative ? `${Number((100 * change).toPrecision(6))}%` : String(Number(change.toPrecision(10)));
}

export function countPrinter(output: Output, flags: QueryFlags): Printer {
  return async (found, number) => {
    if (flags.json) return output.write(`{"count":${found.count}${outlookMember(found)}}\n`);
    await output.write(`${found.count}\n`);
    await tellSummary(output, found, number, flags);
  };
}

export function linePrinter(source: Searchable, output: Output, flags: QueryFlags): Printer {
  const formatTime = timeFormatter(source);
  const escape = rememberLast(tabCell);
  return async (found, number) => {
    const prefix = flags.patterns === undefined ? '' : `${number}\t`;
    for await (const rows of rowsOf(source, found, flags.values)) {
      let text = '';
      for (const { position, place, score, change, values } of rows) {
        text += `${prefix}${position}\t${escape(place.series)}\t${place.offset}\t${formatTime(place.time)}`;
        if (score !== undefined) text += `\t${score}`;
        if (change !== undefined) text += `\t${changeCell(change, found.followed?.relative)}`;
        if (values !== undefined) text += `\t${formatValues(values)}`;
        text += '\n';
      }
      await output.write(text);
    }
    await tellSummary(output, found, number, flags);
  };
}

export function jsonPrinter(source: Searchable, output: Output, flags: QueryFlags): Printer {
  const escape = rememberLast(jsonText);
  return async (found) => {
    let text = `{"count":${found.count},"matches":[`;
    let comma = '';
    for await (const rows of rowsOf(source, found, flags.values)) {
      for (const { position, place, score, change, values } of rows) {
        text += `${comma}{"position":${position},"series":${escape(place.series)},"offset":${place.offset}`;
        if (place.time !== undefined) text += `,"time":${place.time}`;
        if (score !== undefined) text += `,"score":${score}`;
        if (change !== undefined) text += `,"change":${JSON.stringify(change)}`;
        if (values !== undefined) text += `,"values":${jsonValues(values)}`;
        text += '}';
        comma = ',';
      }
      await output.write(text);
      text = '';
    }
    await output.write(`${text}]${outlookMember(found)}}\n`);
  };
}
