// What was settled about an input, as plain JSON. `sniff/` makes the plans, `apply/` reads by them, and an index keeps the recipe.
import type { DecimalMark } from '../base/parse-number.js';
import type { EpochUnit } from '../base/time/parse-time.js';
import type { Series } from '../base/types.js';
import type { Cell } from './cells/cells.js';
import type { Column, Quantity } from './cells/columns.js';
import type { Format } from './format-names.js';
import type { ColumnsRead, ReadOptions } from './options.js';

export type DateReading =
  'text' | 'instant' | 'wall' | 'compact' | 'sixDigits' | EpochUnit | 'year' | 'elapsed' | 'timeOfDay';
export type YearPart = 'month' | 'day' | 'dayOfYear' | 'week' | 'quarter';
export type ClockReading = 'clock' | 'hours' | 'hhmm' | 'hhmmss' | 'minutes' | 'seconds' | 'half' | 'zone';

/** One column's share of a row's time. Columns count from 0 in a plan. */
export interface TimePart {
  column: number;
  reads: DateReading | YearPart | ClockReading;
  /** Of a compact date, such as 8 for 20240314. */
  digits?: number;
  /** Epoch numbers may go on in another unit. */
  mayChangeUnit?: boolean;
}

export interface TimeForm {
  /** The date first, and then what is added to it. */
  parts: TimePart[];
  /** Where the file is finer than a double: as a second's decimals, an epoch's last digits, or in a typed column. */
  nanos?: { column: number; reads: 'decimals' | 'digits' | 'typed' };
  /** From the heading, for times that have none of their own. */
  offset?: number;
  /** The first stamps are midnights by their offsets, or in this zone of a typed column. */
  midnights?: true | string;
  /** A row with no date and something in this column takes the date above. */
  carriedBy?: number;
}

/** What the first rows show of how a column spells its numbers. */
export interface NumberForm {
  decimal?: DecimalMark;
  /** What the rest of the table shows. */
  decimalOfOthers?: DecimalMark;
  /** Semicolons often go with decimal commas, so there 1.234 may be a thousand. */
  semicolons?: boolean;
  /** What follows each number. */
  unit?: string;
  /** The first rows are all sorts of text, so no gap explains them. */
  holdsText?: boolean;
}

/** Columns of values that share their times and the names of their series. */
export interface ColumnsPlan {
  values: (NumberForm & { column: number })[];
  by: number[];
  time: TimeForm | undefined;
  /** Every row must have a time. */
  needsTimes: boolean;
  /** Another column counts up among rows with the same time. */
  tiesRise: boolean;
  /** Each column's series is named after it. */
  isWide: boolean;
  /** Columns of text that may give the values' unit, surely or perhaps name their series, or tell rows of one time apart. */
  labels: { column: number; role: 'unit' | 'key' | 'name' | 'other' }[];
  /** Columns that start empty, or with one `word` throughout, and what to do if numbers follow. */
  undecided: { column: number; word?: Cell }[];
  lateNumbers: { rule: 'ignore' | 'refuse' | 'add'; form: NumberForm };
  /** Under `allColumns`, the columns that give no series, and the named ones among them that are empty. */
  leftOut: number[];
  empty: number[];
  /** The columns of values in the table's other blocks. */
  besides: number[];
  inferred: Inferred;
}

/** A row for each year, month or day, and a column for each of its parts. */
export interface GridPlan {
  /** The columns that say when a row starts. */
  keys: number[];
  first: number;
  /** For each column from `first` on: its month, its day or its time of day. */
  parts: Cell[];
  by: number | undefined;
}

/** A series a row, in the columns from `first` up to `end`. */
export interface RowsPlan {
  first: number;
  end?: number;
  by: number | undefined;
  form: NumberForm;
}

export type TablePlan = { columns: readonly Column[]; delimiter?: string } & (
  | { kind: 'columns'; blocks: ColumnsPlan[] }
  /** Its `columns` and `block` are those of a table with a row for each of the grid's cells. */
  | { kind: 'grid'; grid: GridPlan; block: ColumnsPlan; shown: ColumnsRead }
  | { kind: 'rows'; rows: RowsPlan }
);

/** Options that no flag gave. */
export type Inferred = ReadOptions & { newestFirst?: boolean; midnights?: boolean };

/** What a later table needs of an earlier one's plan. */
export interface TableRecipe {
  format?: Format;
  delimiter?: string;
  /** Each column's name in each row of the header. */
  header: (readonly string[])[];
  values: number[];
  by: number[];
  time: TimePart[];
}

/** How a series was read. The series of one column share one. */
export interface How {
  quantity: Quantity;
  inferred: Inferred;
  shown?: ColumnsRead;
  table?: TableRecipe;
  /** Under `allColumns`, the names of the table's columns that held no value. */
  emptyColumns?: readonly string[];
  /** The fields that named a JSON record's series. */
  labels?: readonly string[];
  /** All stamps are local midnights, with about this offset. */
  midnightOffset?: number;
  /** Some stamps are finer than a microsecond. */
  isFine?: boolean;
  /** For each time that may be of either pass over the hour that repeats, and was taken as the first, the second. */
  laterOf?: ReadonlyMap<number, number>;
}

/** A series as a reader gives it. Its name is empty where it is the whole file. */
export interface Read extends Series {
  how?: How;
  newestFirst?: boolean;
  repeatsTimes?: boolean;
}

/** What the readers take from the recipe of an earlier input. */
export interface Earlier {
  /** Those of the options that come from it. */
  options: ReadOptions;
  /** The flags that the earlier input was read with. The other options were inferred. */
  given: ReadOptions;
  newestFirst: boolean;
  /** That version kept no tables, and read no zone from a heading. */
  isVersion1: boolean;
  tables: readonly TableRecipe[];
  labels: readonly string[] | undefined;
  /** The caller looks for values such as -999 itself, beside the earlier values. */
  checksLater?: boolean;
  /** Version 1 passed over times that it did not understand. */
  passesOverTimes?: boolean;
  /** What version 1 took unknown bytes for. */
  unknownBytes?: 'i32';
}
