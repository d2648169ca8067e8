// Weka's ARFF. It holds a table, or, in the time-series archives, a series a row.
import type { Series } from '../../../base/types.js';
import { addRow, type Table } from '../../apply/table.js';
import { ArrayRow, type Cell } from '../../cells/cells.js';
import { type Column, findColumn, SAMPLE_ROWS } from '../../cells/columns.js';
import { loneBy } from '../../options.js';
import { listOf, quote } from '../../report.js';
import type { InputFile } from '../../source.js';
import { createTable } from '../create-table.js';
import { compileDatePattern, unreadablePart } from './arff-dates.js';
import { type Attribute, parseAttributes, parseRow } from './arff-syntax.js';
import { type Case, refuseLayoutOptions, seriesOfCase } from './cases.js';
import { joinName, type Line, openDataset, valuesOf } from './dataset-file.js';

const LEAST_STEPS = 3;
/** Sparse rows take little room in a file, however many attributes there are. */
const MOST_SAMPLE_CELLS = 2 ** 22;

/** The attributes that are steps of a series: numbers whose names count up, as att1, att2 and att3 do. */
function stepsIn(attributes: readonly Attribute[]): number[] {
  const numeric = [...attributes.keys()].filter((at) => attributes[at].type === 'numeric');
  const counted = numeric.filter((at) => /\d$/.test(attributes[at].name));
  const [, stem, first] = /^(.{0,100}?)(\d{1,9})$/s.exec(attributes[counted[0]]?.name ?? '') ?? [];
  const counts = counted.every(
    (at, step) =>
      attributes[at].name.startsWith(stem) && Number(attributes[at].name.slice(stem.length)) === Number(first) + step,
  );
  return counts && counted.length >= LEAST_STEPS ? counted : [];
}

/** The dimensions of a case: its row's steps, or else each row of each relational attribute. */
function dimensionsOf(
  cells: string[],
  steps: readonly number[],
  attributes: readonly Attribute[],
  line: number,
  file: InputFile,
): Case['dimensions'] {
  if (steps.length > 0)
    return [
      () => ({
        values: valuesOf(
          steps.map((at) => cells[at]),
          line,
          file,
        ),
      }),
    ];
  return attributes.flatMap(({ type, inner }, at) => {
    const rows =
      type !== 'relational' || cells[at] === '?' ? [] : cells[at].split('\n').filter((text) => text.trim() !== '');
    const parse = (text: string): string[] => parseRow({ text: text.trim(), number: line }, inner, file.report);
    const numeric = [...inner.keys()].filter((index) => inner[index].type === 'numeric');
    // Where the inner attributes are no steps, each is a series that runs down the rows.
    if (rows.length === 0 || stepsIn(inner).length > 0) {
      return rows.map((text) => () => ({
        values: valuesOf(
          parse(text).filter((_, index) => inner[index].type === 'numeric'),
          line,
          file,
        ),
      }));
    }
    const table = rows.map(parse);
    return numeric.map((index) => () => ({
      values: valuesOf(
        table.map((row) => row[index]),
        line,
        file,
      ),
    }));
  });
}

async function* readCases(
  records: AsyncIterable<Line[]>,
  attributes: readonly Attribute[],
  steps: readonly number[],
  file: InputFile,
): AsyncGenerator<Series> {
  const { options, report } = file;
  const columns = attributes.map(({ name }) => ({ names: [name] }));
  const choice = loneBy(options, report);
  const by = choice === undefined ? undefined : findColumn(columns, choice, '--by', report);
  const label = by ?? attributes.findLastIndex(({ type }) => type === 'nominal');
  const own = steps.filter((at) => at !== by && at >= (options.skipColumns ?? 0));
  const taken = new Set([...own, label]);
  const others = attributes.filter(({ type }, at) => !taken.has(at) && (steps.length > 0 || type !== 'relational'));
  const leftOut = others.length > 0 ? `, without ${listOf(others.map(({ name }) => quote(name)))}` : '';
  if (steps.length > 0 && own.length === 0)
    throw report.error('COLUMN', 'no column is left for the values. Lower --skip-columns.');
  if (!options.rows || leftOut) {
    report.notice(
      `each row is read as a series${leftOut}.${steps.length > 0 && !options.rows ? ' Pass --column to read down a column.' : ''}`,
    );
  }
  let number = 0;
  for await (const lines of records) {
    for (const line of lines) {
      const cells = parseRow(line, attributes, report);
      const dimensions = dimensionsOf(cells, own, attributes, line.number, file);
      const series = seriesOfCase({ number: ++number, label: cells[label], dimensions }, file);
      for (const one of series)
        yield by !== undefined && dimensions.length === 1 ? { ...one, name: joinName(cells[by]) || one.name } : one;
    }
  }
  if (number === 0) yield { name: '', values: new Float64Array(0) };
}

async function readTable(
  records: AsyncIterable<Line[]>,
  attributes: readonly Attribute[],
  file: InputFile,
): Promise<Iterable<Series>> {
  const { options, report } = file;
  const unreadable = attributes.map(({ type, pattern = '' }) => type === 'date' && unreadablePart(pattern));
  const dates = attributes.map(({ type, pattern }, at) =>
    type === 'date' && pattern && !unreadable[at] ? compileDatePattern(pattern) : undefined,
  );
  const columns = attributes.map(({ name, type }, at): Column => {
    if (dates[at]?.givesText === false) return { names: [name], declared: 'date', local: true };
    const isText = type === 'nominal' || unreadable[at];
    return { names: [name], declared: type === 'numeric' ? 'number' : isText ? 'text' : undefined };
  });
  const chosen = [options.time || []].flat().map((choice) => findColumn(columns, choice, '--time', report.muted()));
  const needsDate =
    options.time === undefined && !attributes.some(({ type }, at) => type === 'date' && !unreadable[at]);
  for (const [at, { name, pattern = '' }] of attributes.entries()) {
    if (!unreadable[at] || !(needsDate || chosen.includes(at))) continue;
    const cause = `the date pattern ${quote(pattern)} of ${quote(name)} cannot be read: it has ${unreadable[at]}.`;
    throw report.error('TIME', `${cause} If the oldest row comes first, pass --time none to keep the file's order.`);
  }
  const firstYear = dates.find((date) => date?.firstYear)?.firstYear;
  if (firstYear && options.time !== false)
    report.notice(`two-digit years are ${firstYear} to ${firstYear + 99}, as in Java.`);
  // A date that does not fit its pattern stays text, for the error to quote. Digits must not pass for milliseconds.
  const unfit = (text: string, at: number): string =>
    dates[at]?.givesText === false && !Number.isNaN(Number(text)) ? `${text} as ${attributes[at].pattern}` : text;
  const toCell = (text: string, at: number): Cell => (text === '?' ? null : (dates[at]?.read(text) ?? unfit(text, at)));
  let table: Table | undefined;
  let waiting: [cells: Cell[], line: number][] = [];
  const flush = (): Table => {
    const reader = { ...file, options: { decimal: 'point' as const, ...options } };
    table ??= createTable({ columns, sample: waiting.map(([cells]) => cells) }, reader);
    for (const [cells, line] of waiting) addRow(table, new ArrayRow(cells), line);
    waiting = [];
    return table;
  };
  for await (const lines of records) {
    for (const line of lines) {
      waiting.push([parseRow(line, attributes, report).map(toCell), line.number]);
      if (table || waiting.length >= Math.min(SAMPLE_ROWS, MOST_SAMPLE_CELLS / attributes.length)) flush();
    }
  }
  return table || waiting.length > 0 ? flush().finish() : [{ name: '', values: new Float64Array(0) }];
}

/** ARFF's comments start with %. People use # too, which is passed over where it cannot start a value. */
async function* withoutHashLines(records: AsyncIterable<Line[]>, { report }: InputFile): AsyncGenerator<Line[]> {
  for await (const lines of records) {
    const comment = lines.find(({ text }) => text.startsWith('#'));
    if (comment) report.noticeOnce('lines that start with # are skipped as comments.', comment.number);
    yield comment ? lines.filter(({ text }) => !text.startsWith('#')) : lines;
  }
}

export async function readArff(file: InputFile): Promise<Iterable<Series> | AsyncIterable<Series>> {
  const { rows, column, allColumns, time } = file.options;
  const { declarations, records: lines } = await openDataset(file, '%');
  const attributes = parseAttributes(declarations, file.report);
  const startsWithText = attributes[0].type === 'nominal' || attributes[0].type === 'string';
  const records = startsWithText ? lines : withoutHashLines(lines, file);
  if (attributes.some(({ type }) => type === 'relational')) {
    refuseLayoutOptions({ ...file, options: { time } });
    return readCases(records, attributes, [], file);
  }
  const counted = stepsIn(attributes);
  if (rows) {
    const steps =
      counted.length > 0 ? counted : [...attributes.keys()].filter((at) => attributes[at].type === 'numeric');
    if (steps.length === 0) throw file.report.error('COLUMN', 'no attribute is numeric.');
    return readCases(records, attributes, steps, file);
  }
  const isTable = column !== undefined || allColumns || time || attributes.some(({ type }) => type === 'date');
  return counted.length > 0 && !isTable
    ? readCases(records, attributes, counted, file)
    : readTable(records, attributes, file);
}
