// What WFDB, EDF and WAV share: named signals, each sampled at a steady rate.
import type { Series, TypedArray } from '../../types.js';
import { refuseTableOptions, withGaps } from '../binary/raw.js';
import { chosenColumns, isWide } from '../options.js';
import type { InputFile } from '../source.js';
import { findColumn, listColumns, type Column } from '../table/columns.js';
import { toInstant } from '../time/zone.js';

/** Gives the places of the signals to read. */
export function chooseSignals(signals: readonly Column[], file: InputFile): number[] {
  const { options, report } = file;
  refuseTableOptions(file, true);
  const all = [...signals.keys()];
  const named = new Set(chosenColumns(options).map((choice) => findColumn(signals, choice, '--column', report)));
  if (named.size === 0 && !options.allColumns && signals.length > 1) {
    const advice = 'Choose one with --column, or pass --all-columns.';
    throw report.error('COLUMN', `the record has several signals: ${listColumns(signals, all)}. ${advice}`);
  }
  const chosen = named.size > 0 ? [...named] : all;
  options.onColumns?.({ values: chosen.map((index) => nameOf(signals, index)), times: [] });
  return chosen;
}

function nameOf(signals: readonly Column[], index: number): string {
  return signals[index].names[0] ?? String(index + 1);
}

export function seriesOf(
  signals: readonly Column[],
  index: number,
  { values, times }: { values: TypedArray; times?: Float64Array },
  { options }: InputFile,
): Series {
  return { name: isWide(options) ? nameOf(signals, index) : '', values, ...(times && { times }) };
}

/** With a negative gain the stored numbers fall where the signal rises, so they are negated. */
export function upright(stored: TypedArray, gain: number, file: InputFile): TypedArray {
  const values = withGaps(stored, file) as Int32Array | Float64Array;
  if (!(gain < 0)) return values;
  file.report.noticeOnce('a signal has a negative gain, so its stored values are negated.');
  for (let at = 0; at < values.length; at++) values[at] = 0 - values[at];
  return values;
}

/** The instant of a start that a wall clock showed, if times are wanted. */
export function startOf(wall: number, { options }: InputFile): number | undefined {
  return options.time === false || Number.isNaN(wall) ? undefined : toInstant(wall, options.zone);
}

/** Fills `times` at `rate` samples a second. Each time is worked out afresh, so that no error adds up. */
export function fillTimes(times: Float64Array, start: number, rate: number, { report }: InputFile): Float64Array {
  for (let at = 0; at < times.length; at++) times[at] = start + Math.round((at * 1e6) / rate) / 1000;
  if (Math.abs(times.at(-1) ?? 0) <= 8.64e15) return times;
  throw report.error('TIME', 'the header gives times beyond any date. Pass --time none to read the values alone.');
}
