import { ANY_SUMMARY, type CellKind, isData, kindOf, mainKind } from '../cells/cells.js';
import { countsUp } from '../cells/columns.js';
import { rowIn, splitLine, type TableLayout } from '../cells/text-rows.js';
import { areMeasurements, splitUnit } from '../cells/unit.js';
import { quote } from '../report.js';
import type { InputFile } from '../source.js';
import { commonest, type SampleRow, sampleRows } from './delimiter.js';
import { kindsOf } from './row-kinds.js';

/** Enough to tell a header from data, however wide the table. */
const COLUMNS_SEEN = 256;

interface KindedRow extends SampleRow {
  kinds: CellKind[];
}

function filledWidth(cells: readonly string[]): number {
  return cells.findLastIndex((cell) => cell !== '') + 1;
}

/** `,0,1,2` from pandas, or `Country,2019,2020`. */
function hasNumbersForNames({ cells, kinds }: KindedRow): boolean {
  const numbers = cells.slice(kinds.indexOf('number'), filledWidth(cells));
  if (cells[0] === '' && cells[1] === '0') return numbers.length === 1 || countsUp(numbers);
  const years = numbers.every((cell) => /^(18|19|20)\d\d$/.test(cell));
  return kinds[0] === 'text' && years && (countsUp(numbers) || countsUp(numbers.toReversed()));
}

/** A row of numbers with a bad cell, and not a header such as `Date,1,2,3`. */
function isMostlyData({ cells, kinds }: KindedRow): boolean {
  const texts = cells.filter((_, at) => kinds[at] === 'text');
  const decimals = cells.some((cell, at) => kinds[at] === 'number' && /[.,]/.test(cell));
  const numbers = kinds.filter((kind) => kind === 'number').length;
  return numbers > texts.length && (decimals || texts.every((cell) => /\d/.test(cell)));
}

const SETTING =
  /^(units?|range|offset|gain|scale|factor|resolution|precision|interval|channel|zero|span|limit|alarm)\b/i;

/** Above dated rows: a recorder's settings, a summary, or the latest quote with only its time of day. */
function isDetail({ cells }: SampleRow): boolean {
  const isLabelled = SETTING.test(cells[0]) || ANY_SUMMARY.test(cells[0]) || kindOf(cells[0]) === 'clock';
  return isLabelled && cells.some((cell) => kindOf(cell) === 'number');
}

/** The index of the first row of data, or −1. */
function findBody(rows: readonly KindedRow[], width: number, ragged: boolean): number {
  const wide = (row: SampleRow): boolean => ragged || row.cells.length >= width;
  const typical = rows.filter((row) => wide(row) && row.kinds.some(isData));
  const columnKinds = Array.from({ length: Math.min(width, COLUMNS_SEEN) }, (_, column) =>
    mainKind(typical.slice(typical.length >> 2).map(({ kinds }) => kinds[column] ?? 'missing')),
  );
  const agrees = (kind: CellKind, column: number): boolean =>
    kind === columnKinds[column] || (kind === 'date' && columnKinds[column] === 'clock');
  const someData = ({ kinds }: KindedRow): boolean => kinds.some((kind, at) => isData(kind) && agrees(kind, at));
  const noClash = ({ kinds }: KindedRow): boolean =>
    kinds.every((kind, at) => kind === 'missing' || agrees(kind, at) || !isData(columnKinds[at] ?? 'text'));
  const dated = ({ kinds }: KindedRow): boolean => kinds[0] === 'date' && columnKinds[0] === 'date';
  const allText = (row: KindedRow): boolean => wide(row) && !row.kinds.some(isData) && !noClash(row);

  // A block of details, such as "Latitude,52.3", can look like data until the header follows it.
  const detailsEnd = rows.findIndex(
    (row, at) =>
      width > 1 &&
      at > 0 &&
      row.kinds.every((kind) => kind === 'text') &&
      allText(row) &&
      row.line > rows[at - 1].line + 1 &&
      at < Math.min(50, rows.length / 2) &&
      rows.slice(0, at).every((above) => above.kinds[0] === 'text' && above.cells[0] !== row.cells[0]),
  );
  let first = rows.findIndex(
    (row, at) => at > detailsEnd && wide(row) && someData(row) && (noClash(row) || dated(row)),
  );
  if (first < 0) first = rows.findIndex((row) => wide(row) && someData(row));
  if (first < 0) return rows.findIndex(({ kinds }) => !kinds.includes('text'));
  if (first + 1 < rows.length && hasNumbersForNames(rows[first]) && !hasNumbersForNames(rows[first + 1]))
    return first + 1;

  // Rows with gaps, too few cells or a bad cell are data too, and must not pass for more header rows.
  const header = rows.slice(0, first).findLastIndex(allText);
  const hasUnits = ({ cells, kinds }: KindedRow): boolean =>
    cells.some((cell, at) => columnKinds[at] === 'number' && areMeasurements([cell])) &&
    kinds.every((kind, at) => kind === 'missing' || agrees(kind, at) || splitUnit(cells[at]));
  const isFaultyData = (row: KindedRow): boolean =>
    dated(row) ||
    (row !== rows[0] && wide(row) && hasUnits(row)) ||
    (wide(row) && isMostlyData(row)) ||
    // A lone number on the first line is more likely a count of rows.
    (someData(row) && !row.kinds.includes('text') && (row.cells.length > 1 || row !== rows[0])) ||
    (noClash(row) && (wide(row) || (someData(row) && header >= 0))) ||
    (width === 1 ? /^[-+.\p{Sc}]*\d[^\p{L}]*\p{L}?$/u.test(row.cells[0]) : header >= 0 && wide(row) && someData(row));
  const belongs = (row: KindedRow): boolean =>
    isFaultyData(row) && !(columnKinds[0] === 'date' && header >= 0 && isDetail(row));
  while (first > 0 && first - 1 > detailsEnd && belongs(rows[first - 1])) first--;
  return first;
}

/**
 * Whether the first cells are R's row numbers. A subset keeps its old numbers, in any order, and then only their
 * quotes tell them from the years or ids of a table whose rows have a cell too many.
 */
function hasRowNumbers(body: readonly SampleRow[]): boolean {
  const firstCells = body.map(({ cells }) => cells[0]);
  if (firstCells[0] === '1' && countsUp(firstCells)) return true;
  const quoted = body.every(({ cells, startsWithText }) => startsWithText && /^[1-9]\d*$/.test(cells[0]));
  return quoted && body.length > 0 && new Set(firstCells).size === body.length;
}

/** The rows just above the data that name its columns. */
function findHeaders(
  above: readonly SampleRow[],
  body: readonly SampleRow[],
  width: number,
  delimiter: string,
  file: InputFile,
): SampleRow[] {
  // R gives its column of row numbers no name, so one name may stand over two columns.
  const numbered = above.length === 1 && hasRowNumbers(body);
  const fits = ({ cells }: SampleRow): boolean =>
    cells.length >= Math.max(width - 1, Math.min(width, numbered ? 1 : 2)) &&
    (delimiter !== ' ' || cells.length <= width);
  const plain = above.filter(({ isComment, cells }) => !isComment && !/^([-=_+ ]*|sep=.?)$/i.test(cells.join('')));
  const headers: SampleRow[] = [];
  while (plain.length > 1 && kindOf(body[0]?.cells[0]) === 'date' && isDetail(plain.at(-1)!)) plain.pop();
  for (const row of plain.toReversed()) {
    // An empty line ends a header, unless all below it is an index's name, as pandas writes under several header rows.
    const parted = headers.some(({ cells }) => filledWidth(cells) > 1) && row.line + 1 < headers[0].line;
    if (headers.length > 0 && (parted || !fits(row) || filledWidth(row.cells) < 2)) break;
    if (fits(row)) headers.unshift(row);
  }
  // A spreadsheet pads a title with delimiters.
  const isTitle = headers.length === 1 && width > 2 && filledWidth(headers[0].cells) === 1;
  if (headers.length > 0) return isTitle ? [] : headers.slice(-8);

  // NumPy and many observatories put the names in the last comments.
  const reader = { ...file, options: {} };
  for (const row of above
    .filter(({ isComment }) => isComment)
    .slice(-3)
    .reverse()) {
    const cells = sampleRows(`${row.cells[0].replace(/^[#%/`]+/, '')}\n`, delimiter, 1, reader)[0]?.cells ?? [];
    if (cells.length === width && cells.every((cell) => kindOf(cell) !== 'number')) headers.unshift({ ...row, cells });
    else if (headers.length > 0) break;
  }
  return headers;
}

/** Lines a header up with rows that have one cell more. */
function aligned(names: string[], body: readonly KindedRow[], width: number, delimiter: string): string[] {
  if (names.length !== width - 1 || body.length === 0) return names;
  const { kinds } = body[0];
  const clock = kinds.indexOf('clock');
  if (delimiter === ' ' && kinds[clock - 1] === 'date') return names.toSpliced(clock, 0, '');
  const rowNames = hasRowNumbers(body) || (delimiter !== ',' && kinds[0] !== 'number');
  return rowNames && body.some(({ cells }) => cells[width - 1]) ? ['', ...names] : names;
}

function reportGuesses(above: readonly SampleRow[], headers: readonly SampleRow[], { report }: InputFile): void {
  const skipped = above.filter(
    (row) => !row.isComment && !headers.includes(row) && !/^sep=.?$/i.test(row.cells.join('')),
  );
  if (skipped.length > 0) {
    const what = skipped.length === 1 ? 'this line' : `${skipped.length} lines`;
    report.notice(`skipped ${what} above the table: ${quote(skipped[0].cells.join(' ').trim())}.`, skipped[0].line);
  }
  if (headers.length > 1 || headers[0]?.cells.some((cell) => kindOf(cell) === 'number')) {
    const what = headers.length > 1 ? `lines ${headers[0].line} to ${headers.at(-1)!.line} are` : 'the first row is';
    report.notice(`${what} read as the header. Pass --header to change that.`);
  }
}

/**
 * Text after an empty line may head another table, whose rows say nothing of this one's. `isTable` is given the rows
 * above such text and those below.
 */
function firstBlock(rows: KindedRow[], isTable: (above: KindedRow[], below: KindedRow[]) => boolean): KindedRow[] {
  const end = rows.findIndex(
    ({ line, kinds }, at) =>
      at > 1 &&
      line > rows[at - 1].line + 1 &&
      kinds.includes('text') &&
      !kinds.some(isData) &&
      isTable(rows.slice(0, at), rows.slice(at)),
  );
  return end < 0 ? rows : rows.slice(0, end);
}

/** A smaller table above the data is its details. */
function isMainTable(above: readonly KindedRow[], below: readonly KindedRow[]): boolean {
  const size = (rows: readonly KindedRow[]): number => rows.filter(({ kinds }) => isData(kinds[0])).length;
  return size(above) >= Math.max(2, below.filter(({ kinds }) => kinds.some(isData)).length);
}

function isRecord({ kinds }: KindedRow): boolean {
  return kinds.filter(isData).length > 1;
}

/** Makes rows of the lines below the header that only look like comments. */
function withMarkedRows(sample: readonly SampleRow[], delimiter: string): readonly SampleRow[] {
  if (!sample.some(({ isComment }) => isComment)) return sample;
  const plain = sample.filter(({ isComment }) => !isComment);
  const first = plain.findIndex(({ cells }) => cells.some((cell) => isData(kindOf(cell))));
  const header = plain.at(first < 0 ? -1 : first - 1);
  const top = first === 0 ? 0 : (header?.line ?? 0);
  return sample.map((row) => {
    if (!row.isComment || row.line < top) return row;
    const model = first < 0 ? splitLine(row.cells[0], delimiter) : plain[first].cells;
    const cells =
      model.length > 1 &&
      model.length === (first < 0 && header ? header.cells : model).length &&
      rowIn(row.cells[0], delimiter, model);
    return cells ? { ...row, cells, isComment: false } : row;
  });
}

export function findLayout(lines: readonly SampleRow[], delimiter: string, file: InputFile): TableLayout {
  const sample = withMarkedRows(lines, delimiter);
  const { header, missing, rows: ragged = false } = file.options;
  const plain = sample.filter(({ isComment }) => !isComment);
  const kinds = kindsOf(plain, COLUMNS_SEEN, missing);
  const kinded = plain.map(({ line, cells, startsWithText }, at) => ({
    line,
    cells,
    startsWithText,
    isComment: false,
    kinds: kinds[at],
  }));
  const rows = firstBlock(kinded, file.options.firstTable ? (above) => above.filter(isRecord).length > 1 : isMainTable);
  const withData = rows.filter(({ kinds }) => kinds.some(isData));
  const width = commonest((withData.length > 0 ? withData : rows).map(({ cells }) => cells.length));
  const found = header ?? findBody(rows, width, ragged);
  // With no number in sight, what follows the first row is read all the same, to name the cell at fault.
  const body = firstBlock(rows.slice(found < 0 ? 1 : found), () => true);
  const above = sample.filter(({ line }) => line < (body[0]?.line ?? Infinity));
  const dated = rows.slice(0, Math.max(0, found)).filter((row) => row.kinds[0] === 'date' && isRecord(row));
  if (header === undefined && dated.length > 2) {
    const advice = `Pass --first-table to read this one, or --skip-lines ${dated.at(-1)!.line} to read the next.`;
    throw file.report.error('AMBIGUOUS', `there is one table here, and another below it. ${advice}`, dated[0].line);
  }
  return layoutOfBody(above, rows, body, width, delimiter, file);
}

/** For live input, whose first row of data is known and is all that has come. */
export function layoutBelow(
  above: readonly SampleRow[],
  row: SampleRow,
  delimiter: string,
  file: InputFile,
): TableLayout {
  const [kinds] = kindsOf([row], COLUMNS_SEEN, file.options.missing);
  const plain = above.filter(({ isComment }) => !isComment);
  return layoutOfBody(above, plain, [{ ...row, kinds }], row.cells.length, delimiter, file);
}

/** `rows` are the table's, from its first and without comments. */
function layoutOfBody(
  above: readonly SampleRow[],
  rows: readonly SampleRow[],
  body: KindedRow[],
  width: number,
  delimiter: string,
  file: InputFile,
): TableLayout {
  const { header, rows: ragged = false } = file.options;
  const headerRows = header === undefined ? findHeaders(above, body, width, delimiter, file) : rows.slice(0, header);
  if (header === undefined) reportGuesses(above, headerRows, file);

  const headers = headerRows.map(({ cells }) => aligned(cells, body, width, delimiter));
  const widths = (headers.length > 0 && !ragged ? headers : [...headers, ...body.map(({ cells }) => cells)]).map(
    (cells) => cells.length,
  );
  const columns = Array.from({ length: headers.length > 0 || ragged ? Math.max(...widths) : width }, (_, column) => ({
    names: headers.map((cells) => cells[column]).filter(Boolean),
  }));
  return { delimiter, columns, headers: headerRows.map(({ cells }) => cells), body };
}
