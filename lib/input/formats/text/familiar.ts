import { isCoded } from '../../../base/errors.js';
import { kindOf } from '../../cells/cells.js';
import type { TableLayout } from '../../cells/text-rows.js';
import type { NoticeListener } from '../../notices.js';
import type { ReadOptions } from '../../options.js';
import type { Read } from '../../recipe.js';
import { Report } from '../../report.js';
import { NO_DELIMITER, sampleRows } from '../../sniff/delimiter.js';
import type { InputFile } from '../../source.js';

/** Enough to show that a file is like the last, where settling its plan afresh takes ten times as long as reading it. */
const FEW_ROWS = 4;

type Reader = (layout: TableLayout, file: InputFile) => Iterable<Read>;
type Notice = Parameters<NoticeListener>;

interface Precedent {
  layout: TableLayout;
  /** The text above the first row. */
  top: string;
  /** The table's recipe. */
  choices: string;
  /** What was said of the layout, without the file's name. */
  notices: Notice[];
}

/** One for each call of `readSeries`. */
const precedents = new WeakMap<ReadOptions, Precedent>();

function choicesIn([first]: readonly Read[]): string {
  return JSON.stringify([first?.how?.table, first?.how?.shown]);
}

/** The file, with its notices held back in `notices`. */
function holding(file: InputFile, notices: Notice[]): InputFile {
  return { ...file, report: new Report(file.report.label, (...notice) => notices.push(notice)) };
}

function topOf(text: string, { body }: TableLayout): string {
  let end = 0;
  for (let line = 1; line < body[0].line; line++) end = text.indexOf('\n', end) + 1;
  return text.slice(0, end);
}

function readLike(
  { top, layout, choices, notices }: Precedent,
  text: string,
  file: InputFile,
  read: Reader,
): Read[] | undefined {
  const {
    delimiter,
    body: [model],
  } = layout;
  if (!text.startsWith(top) || (delimiter === NO_DELIMITER && text.includes(',', top.length))) return undefined;
  const rows = sampleRows(text.slice(top.length), delimiter, FEW_ROWS, { ...file, options: {} });
  const isAlike = (cell: string, column: number): boolean => kindOf(cell) === kindOf(model.cells[column]);
  if (rows[0]?.line !== 1 || rows.some(({ cells }) => cells.length !== model.cells.length)) return undefined;
  if (!rows[0].cells.every(isAlike) || rows.some(({ isComment }) => isComment)) return undefined;
  for (const row of rows) row.line += model.line - 1;
  const said = notices.map(([message, code]): Notice => [file.report.label + message, code]);
  let series: Read[];
  try {
    series = [...read({ ...layout, body: rows }, holding(file, said))];
  } catch (error) {
    if (isCoded(error)) return undefined;
    throw error;
  }
  // A few rows do not show what orders those of one time.
  if (choicesIn(series) !== choices || series.some(({ repeatsTimes }) => repeatsTimes)) return undefined;
  for (const notice of said) file.options.onNotice?.(...notice);
  return series;
}

/**
 * Reads a small file, which is one of thousands as often as not. If it starts as the last one did, it is tried with
 * that one's layout. The result stands only if it has the same recipe.
 */
export function readSmall(
  text: string,
  file: InputFile,
  layoutOf: (file: InputFile) => TableLayout,
  read: Reader,
): Read[] {
  const { options, report } = file;
  const precedent = precedents.get(options);
  const alike = precedent && readLike(precedent, text, file, read);
  if (alike) return alike;
  const said: Notice[] = [];
  const layout = layoutOf(holding(file, said));
  for (const notice of said) options.onNotice?.(...notice);
  const series = [...read(layout, file)];
  if (layout.body.length > 0 && !options.rows) {
    const notices = said.map(([message, code]): Notice => [message.slice(report.label.length), code]);
    precedents.set(options, { layout, top: topOf(text, layout), choices: choicesIn(series), notices });
  }
  return series;
}
