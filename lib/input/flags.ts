import { outOfRange } from '../base/errors.js';
import { checkOptions, DATE_ORDERS, DECIMAL_MARKS, EPOCH_UNITS, FORMATS, type ReadOptions } from './options.js';

export interface ReadFlag {
  flag: string;
  /** The flag in camel case: its key in `ReadOptions`, and in the values that `toReadOptions` takes. */
  key: keyof ReadOptions;
  /** Absent for a switch. */
  argument?: string;
  help: string;
  choices?: readonly string[];
  repeatable?: boolean;
}

export const READ_FLAGS: readonly ReadFlag[] = [
  {
    flag: '--column',
    key: 'column',
    argument: 'NAME|N',
    help: 'the column of values, counted from 1; repeat for a series a column',
    repeatable: true,
  },
  { flag: '--all-columns', key: 'allColumns', help: 'a series for each column of numbers' },
  {
    flag: '--time',
    key: 'time',
    argument: 'NAME|N',
    help: 'the column of times; repeat for its parts; "none" keeps the order of the file',
    repeatable: true,
  },
  {
    flag: '--by',
    key: 'by',
    argument: 'NAME|N',
    help: 'one series for each value of this column; may repeat; or "none"',
    repeatable: true,
  },
  { flag: '--merge', key: 'merge', help: 'join series of one name across files, in time order' },
  { flag: '--name-by-file', key: 'nameByFile', help: "put the file's name before each series' name" },
  {
    flag: '--missing',
    key: 'missing',
    argument: 'TEXT',
    help: 'read this as a gap; may repeat; "none" keeps values such as -999',
    repeatable: true,
  },
  { flag: '--rows', key: 'rows', help: 'each row is a series' },
  { flag: '--skip-columns', key: 'skipColumns', argument: 'N', help: 'ignore the first N columns' },
  { flag: '--skip-lines', key: 'skipLines', argument: 'N', help: 'ignore the first N lines' },
  { flag: '--first-table', key: 'firstTable', help: 'of several tables in a file, read the first' },
  { flag: '--format', key: 'format', argument: 'NAME', help: 'the format of the input', choices: FORMATS },
  { flag: '--header', key: 'header', argument: 'N', help: 'how many rows name the columns; 0 for none' },
  { flag: '--delimiter', key: 'delimiter', argument: 'CHAR', help: 'what parts cells: a character, tab or space' },
  { flag: '--decimal', key: 'decimal', argument: 'MARK', help: 'the decimal mark', choices: DECIMAL_MARKS },
  { flag: '--encoding', key: 'encoding', argument: 'NAME', help: 'the text encoding, such as windows-1251' },
  { flag: '--date-order', key: 'dateOrder', argument: 'ORDER', help: 'how to read 01/02/03', choices: DATE_ORDERS },
  { flag: '--epoch', key: 'epoch', argument: 'UNIT', help: 'the unit of times that are numbers', choices: EPOCH_UNITS },
  { flag: '--zone', key: 'zone', argument: 'NAME', help: 'the zone of times with no offset, such as Europe/Berlin' },
  {
    flag: '--max-gap',
    key: 'maxGap',
    argument: 'DURATION',
    help: 'a longer silence is a gap: such as 90m or 5d, "none", or by default "auto"',
  },
  { flag: '--sort', key: 'sort', help: 'put rows in time order' },
  {
    flag: '--json-path',
    key: 'jsonPath',
    argument: 'KEYS',
    help: 'where the data is in a JSON file, such as data.rows',
  },
  { flag: '--sheet', key: 'sheet', argument: 'NAME|N', help: 'the sheet of a workbook, counted from 1' },
  { flag: '--ignore-checksum', key: 'ignoreChecksum', help: 'read a WFDB signal that fails its checksum' },
];

function convert({ flag, argument }: ReadFlag, value: unknown): unknown {
  if (argument !== 'N' || typeof value !== 'string') return value;
  if (!/^\d+$/.test(value)) throw outOfRange('a whole number', flag, value);
  return Number(value);
}

/**
 * Takes parsed flags by `key`: a string, an array of strings for a repeatable flag, `true` for a switch.
 * Ignores other keys, and throws a coded `RangeError` or `TypeError` for a wrong value.
 */
export function toReadOptions(values: object): ReadOptions {
  const options: Record<string, unknown> = {};
  for (const flag of READ_FLAGS) {
    const value = (values as Record<string, unknown>)[flag.key];
    if (value === undefined || (Array.isArray(value) && value.length === 0)) continue;
    options[flag.key] = convert(flag, value);
  }
  for (const key of ['column', 'by'])
    if (Array.isArray(options[key]) && options[key].length === 1) options[key] = options[key][0];
  for (const key of ['time', 'by']) if (String(options[key]) === 'none') options[key] = false;
  checkOptions(options);
  return options;
}
