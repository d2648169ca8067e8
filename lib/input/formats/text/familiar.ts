import { isCoded } from '../../../base/errors.js';
import type { Series } from '../../../base/types.js';
import type { NoticeCode } from '../../notices.js';
import type { ColumnsRead, ReadOptions } from '../../options.js';
import { Report } from '../../report.js';
import type { InputFile } from '../../source.js';
import { kindOf } from '../../cells/cells.js';
import { NO_DELIMITER, sampleRows } from '../../sniff/delimiter.js';
import type { TableLayout } from '../../sniff/header.js';

/** Enough to show that a file is like the last, where choosing its layout afresh takes ten times as long as reading it. */
const FEW_ROWS = 4;

export interface Dialect {
  delimiter: string;
  layout: TableLayout;
}

type Reader = (dialect: Dialect, file: InputFile) => Iterable<Series>;

interface Notice {
  message: string;
  code: NoticeCode;
}

/** What a reading said and chose, held back so that it can be thrown away. */
class Outcome {
  readonly file: InputFile;
  readonly notices: Notice[] = [];
  columns: ColumnsRead | undefined;

  constructor(private readonly real: InputFile) {
    const options = { ...real.options, onColumns: (columns: ColumnsRead) => void (this.columns = columns) };
    this.file = {
      ...real,
      options,
      report: new Report(real.report.label, (message, code) => this.notices.push({ message, code })),
    };
    this.file.report.unit = real.report.unit;
  }

  get wordings(): string[] {
    return this.notices.map(({ message }) => message.slice(this.real.report.label.length).replace(/^, \w+ \d+/, ''));
  }

  choices(series: readonly Series[]): string {
    return JSON.stringify([this.columns, series[0]?.times !== undefined]);
  }

  release(): void {
    for (const { message, code } of this.notices) this.real.options.onNotice?.(message, code);
    if (this.columns) this.real.options.onColumns?.(this.columns);
  }
}

interface Precedent extends Dialect {
  /** The text above the first row. */
  top: string;
  choices: string;
  /** Of the notices that the layout gave, and then of those that its rows may give. */
  layoutNotices: Notice[];
  wordings: Set<string>;
}

/** One for each call of `readSeries`. */
const precedents = new WeakMap<ReadOptions, Precedent>();

function topOf(text: string, { body }: TableLayout): string {
  let end = 0;
  for (let line = 1; line < body[0].line; line++) end = text.indexOf('\n', end) + 1;
  return text.slice(0, end);
}

function readLike(precedent: Precedent, text: string, file: InputFile, read: Reader): Series[] | undefined {
  const { top, delimiter, layout } = precedent;
  if (!text.startsWith(top) || (delimiter === NO_DELIMITER && text.includes(',', top.length))) return undefined;
  const [model] = layout.body;
  const rows = sampleRows(text.slice(top.length), delimiter, FEW_ROWS, { ...file, options: {} });
  const isAlike = (cell: string, column: number): boolean => kindOf(cell) === kindOf(model.cells[column]);
  if (rows[0]?.line !== 1 || rows.some(({ cells }) => cells.length !== model.cells.length)) return undefined;
  if (!rows[0].cells.every(isAlike) || rows.some(({ isComment }) => isComment)) return undefined;
  for (const row of rows) row.line += model.line - 1;

  const outcome = new Outcome(file);
  try {
    const series = [...read({ delimiter, layout: { ...layout, body: rows } }, outcome.file)];
    if (outcome.choices(series) !== precedent.choices) return undefined;
    if (!outcome.wordings.every((wording) => precedent.wordings.has(wording))) return undefined;
    outcome.notices.unshift(
      ...precedent.layoutNotices.map(({ message, code }) => ({ message: file.report.label + message, code })),
    );
    outcome.release();
    return series;
  } catch (error) {
    if (isCoded(error)) return undefined;
    throw error;
  }
}

/**
 * Reads a small file, which is one of thousands as often as not. If it starts as the last one did, it is tried with
 * that one's layout. The result stands only if the same columns are chosen and nothing new is said.
 */
export function readSmall(
  text: string,
  file: InputFile,
  findDialect: (file: InputFile) => Dialect,
  read: Reader,
): Series[] {
  const precedent = precedents.get(file.options);
  const alike = precedent && readLike(precedent, text, file, read);
  if (alike) return alike;
  const outcome = new Outcome(file);
  try {
    const dialect = findDialect(outcome.file);
    const layoutNotices = outcome.notices.map(({ message, code }) => ({
      message: message.slice(file.report.label.length),
      code,
    }));
    const series = [...read(dialect, outcome.file)];
    if (dialect.layout.body.length > 0 && !file.options.rows) {
      const [top, choices] = [topOf(text, dialect.layout), outcome.choices(series)];
      const known = precedent?.top === top && precedent.wordings.size < 100 ? precedent.wordings : [];
      const wordings = new Set([...known, ...outcome.wordings]);
      precedents.set(file.options, { ...dialect, top, choices, layoutNotices, wordings });
    }
    return series;
  } finally {
    outcome.release();
  }
}
