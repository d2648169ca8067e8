import { outOfRange, wrongType } from '../base/errors.js';
import { DECIMAL_MARKS, type DecimalMark } from '../base/parse-number.js';
import { DATE_ORDERS, type DateOrder, EPOCH_UNITS, type EpochUnit } from '../base/time/parse-time.js';
import { checkMaxGap } from '../base/time/silence.js';
import { checkZone } from '../base/time/zone.js';
import type { AbortOptions, Reading } from '../base/types.js';
import { type Format, FORMATS } from './format-names.js';
import type { NoticeListener } from './notices.js';
import type { Report } from './report.js';

export { FORMATS, RAW_FORMATS, type Format, type RawFormat, type Source } from './format-names.js';

export { DATE_ORDERS, DECIMAL_MARKS, EPOCH_UNITS, type DateOrder, type DecimalMark, type EpochUnit };

/** A column's name, or its number counted from 1. */
export type ColumnChoice = string | number;

/** Columns by name, or by number where they have none. */
export interface ColumnsRead {
  values: string[];
  times: string[];
}

/** Plain JSON. Its keys may change between releases, and every release reads those of the earlier ones. */
export type Recipe = Reading;

export interface ReadOptions extends AbortOptions {
  /** The column of values. Needed where several hold numbers. An array gives a series a column, named after it. */
  column?: ColumnChoice | readonly ColumnChoice[];
  /** A series for each column of numbers, named after it. */
  allColumns?: boolean;
  /** The column of times, or its parts (date and time; year, month and day). `false`: no times, keep the file's order. */
  time?: ColumnChoice | readonly ColumnChoice[] | false;
  /** Make one series for each value of this column, or of these together. `false`: all rows are one series. */
  by?: ColumnChoice | readonly ColumnChoice[] | false;
  /** Cells to read as gaps, besides the usual words. A number matches however it is spelled. `'none'`: no other is one. */
  missing?: readonly string[];
  /** Each row is a series. */
  rows?: boolean;
  /** Leading columns to ignore. */
  skipColumns?: number;
  /** Leading lines of a text file to ignore. */
  skipLines?: number;
  /** Of several tables in a file or sheet, read the first. */
  firstTable?: boolean;
  /** Default: by the file's first bytes and its ending. */
  format?: Format;
  /** How many rows name the columns: 0 for none. */
  header?: number;
  /** One character, `'tab'` or `'space'`. */
  delimiter?: string;
  decimal?: DecimalMark;
  /** A label that `TextDecoder` knows, such as `'windows-1251'`. */
  encoding?: string;
  dateOrder?: DateOrder;
  /** The unit of times that are numbers counted from 1970, or `'excel'` for a spreadsheet's day numbers. */
  epoch?: EpochUnit;
  /** The zone of times that have no offset, such as `'Europe/Berlin'`. Default: UTC. */
  zone?: string;
  /** A longer silence between two rows becomes a gap: milliseconds, a duration such as `'90m'`, or `'none'`. Default: `'auto'`. */
  maxGap?: number | string;
  /** Join series of one name across files, in time order. */
  merge?: boolean;
  /** Put the file's name before the name of each of its series, as in `AAPL/Close`. */
  nameByFile?: boolean;
  /** Put rows in time order, however they come. */
  sort?: boolean;
  /** Where the data is in a JSON document: keys joined by dots. */
  jsonPath?: string;
  /** The sheet of a workbook: its name, or its number counted from 1. */
  sheet?: string | number;
  /** Read a WFDB signal that does not match its checksum. */
  ignoreChecksum?: boolean;
  /** How an earlier input was read, which this one must fit: from `onRecipe`, or an index's `info.reading`. */
  recipe?: Recipe;
  /** Gets how the input was read, once it has been. */
  onRecipe?: (recipe: Recipe) => void;
  /** Yield raw and `.npy` input in pieces of at most this many values, all but the first with `continues`. */
  pieceLength?: number;
  /** Gets each notice and warning, with a code that says what it is about. */
  onNotice?: NoticeListener;
  /** Gets the columns that were chosen, once for each table. */
  onColumns?: (columns: ColumnsRead) => void;
}

type Check = (value: unknown, name: string) => void;

function ofType(type: 'string' | 'boolean' | 'function'): Check {
  return (value, name) => {
    if (typeof value !== type) throw wrongType(`a ${type}`, name, value);
  };
}

function wholeFrom(least: number): Check {
  return (value, name) => {
    if (typeof value !== 'number') throw wrongType('a number', name, value);
    if (!Number.isSafeInteger(value) || value < least) throw outOfRange(`a whole number from ${least}`, name, value);
  };
}

function oneOf(choices: readonly string[]): Check {
  return (value, name) => {
    ofType('string')(value, name);
    if (!choices.includes(value as string)) throw outOfRange(`one of ${choices.join(', ')}`, name, value);
  };
}

function checkColumn(value: unknown, name: string): void {
  if (typeof value === 'number') wholeFrom(1)(value, name);
  else if (typeof value !== 'string') throw wrongType('a column name or number', name, value);
}

function checkColumns(value: unknown, name: string): void {
  const columns: unknown[] = Array.isArray(value) ? value : [value];
  if (columns.length === 0) throw outOfRange('at least one column', name, 0);
  for (const column of columns) checkColumn(column, name);
}

const CHECKS: Readonly<Record<keyof ReadOptions, Check>> = {
  column: checkColumns,
  allColumns: ofType('boolean'),
  time(value, name) {
    if (value === false) return;
    const parts: unknown[] = Array.isArray(value) ? value : [value];
    if (parts.length < 1 || parts.length > 6) throw outOfRange('1 to 6 columns', name, parts.length);
    for (const part of parts) checkColumn(part, name);
  },
  by(value, name) {
    if (value !== false) checkColumns(value, name);
  },
  missing(value, name) {
    if (!Array.isArray(value)) throw wrongType('an array of strings', name, value);
    for (const word of value) ofType('string')(word, `each of ${name}`);
  },
  rows: ofType('boolean'),
  skipColumns: wholeFrom(0),
  skipLines: wholeFrom(0),
  firstTable: ofType('boolean'),
  format: oneOf(FORMATS),
  header: wholeFrom(0),
  delimiter(value, name) {
    ofType('string')(value, name);
    if (!/^(tab|space|\\t|\t|[ -~])$/.test(value as string) || /^["'\d]$/.test(value as string)) {
      throw outOfRange('"tab", "space" or one ASCII character that is no quote or digit', name, value);
    }
  },
  decimal: oneOf(DECIMAL_MARKS),
  encoding(value, name) {
    ofType('string')(value, name);
    try {
      new TextDecoder(value as string);
    } catch {
      throw outOfRange('an encoding such as "utf-16le" or "windows-1251"', name, value);
    }
  },
  dateOrder: oneOf(DATE_ORDERS),
  epoch: oneOf(EPOCH_UNITS),
  zone: checkZone,
  maxGap: checkMaxGap,
  merge: ofType('boolean'),
  nameByFile: ofType('boolean'),
  sort: ofType('boolean'),
  jsonPath: ofType('string'),
  sheet(value, name) {
    if (typeof value === 'number') wholeFrom(1)(value, name);
    else if (typeof value !== 'string') throw wrongType('a sheet name or number', name, value);
  },
  ignoreChecksum: ofType('boolean'),
  recipe(value, name) {
    if (typeof value !== 'object' || value === null) throw wrongType('an object', name, value);
  },
  onRecipe: ofType('function'),
  pieceLength: wholeFrom(1),
  onNotice: ofType('function'),
  onColumns: ofType('function'),
  signal(value, name) {
    if (!(value instanceof AbortSignal)) throw wrongType('an AbortSignal', name, value);
  },
};

export function checkOptions(options: ReadOptions): void {
  if (typeof options !== 'object' || options === null || Array.isArray(options)) {
    throw wrongType('an object', 'options', options);
  }
  for (const [name, value] of Object.entries(options)) {
    if (!Object.hasOwn(CHECKS, name)) throw wrongType(`one of ${Object.keys(CHECKS).join(', ')}`, 'an option', name);
    if (value !== undefined) CHECKS[name as keyof ReadOptions](value, name);
  }
  for (const name of ['column', 'allColumns', 'time'] as const) {
    if (options.rows && options[name]) throw outOfRange(`no ${name}`, 'reading a series a row', options[name]);
  }
  if (options.allColumns && options.column !== undefined) {
    throw outOfRange('no column', 'reading all columns', options.column);
  }
}

export function chosenColumns({ column }: ReadOptions): readonly ColumnChoice[] {
  return column === undefined ? [] : typeof column === 'object' ? column : [column];
}

/** Each column gives a series that is named after it, not after the file. */
export function isWide({ column, allColumns }: ReadOptions): boolean {
  return allColumns === true || typeof column === 'object';
}

export function byColumns({ by }: ReadOptions): readonly ColumnChoice[] {
  return by === undefined || by === false ? [] : [by].flat();
}

/** For a file that is no plain table. */
export function loneBy(options: ReadOptions, report: Report): ColumnChoice | undefined {
  const [by, second] = byColumns(options);
  if (second === undefined) return by;
  throw report.error('COLUMN', 'only one column can name the series of this file. Pass --by once.');
}

/** The user has said that no further value or empty line stands for a gap. */
export function hasAllMarks({ missing }: ReadOptions): boolean {
  return missing?.includes('none') ?? false;
}
