import { jsonText, tabCell } from '../text/escape.js';
import type { Output } from '../terminal/output.js';
import type { Searchable } from '../sources/searchable.js';
import { timeFormatter } from '../text/format-times.js';
import { runsOf, type Found } from './find-matches.js';

const RUN_LENGTH = 1024;

/** Prints what one pattern found. `number` counts patterns from 1. */
export type Printer = (found: Found, number: number) => Promise<void>;

/** Matches come series by series, so a name is escaped once for all of them. */
function rememberLast(escape: (name: string) => string): (name: string) => string {
  let last = { name: '', escaped: escape('') };
  return (name) => (name === last.name ? last : (last = { name, escaped: escape(name) })).escaped;
}

export function countPrinter(output: Output, json: boolean): Printer {
  return ({ count }) => output.write(json ? `{"count":${count}}\n` : `${count}\n`);
}

export function linePrinter(source: Searchable, output: Output, numbered: boolean): Printer {
  const formatTime = timeFormatter(source);
  const escape = rememberLast(tabCell);
  return async (found, number) => {
    const prefix = numbered ? `${number}\t` : '';
    for await (const run of runsOf(found, RUN_LENGTH)) {
      let text = '';
      for (const position of run) {
        const { series, offset, time } = source.resolve(position);
        text += `${prefix}${position}\t${escape(series)}\t${offset}\t${formatTime(time)}\n`;
      }
      await output.write(text);
    }
  };
}

export function jsonPrinter(source: Searchable, output: Output): Printer {
  const escape = rememberLast(jsonText);
  return async (found) => {
    let text = `{"count":${found.count},"matches":[`;
    let comma = '';
    for await (const run of runsOf(found, RUN_LENGTH)) {
      for (const position of run) {
        const { series, offset, time } = source.resolve(position);
        const timeMember = time === undefined ? '' : `,"time":${time}`;
        text += `${comma}{"position":${position},"series":${escape(series)},"offset":${offset}${timeMember}}`;
        comma = ',';
      }
      await output.write(text);
      text = '';
    }
    await output.write(`${text}]}\n`);
  };
}
