// What WFDB, EDF and WAV share: named signals, each sampled at a steady rate.
import { toInstant } from '../../../base/time/zone.js';
import type { Series, TypedArray } from '../../../base/types.js';
import { type Column, findColumn, listColumns, nameOf } from '../../cells/columns.js';
import { chosenColumns, isWide } from '../../options.js';
import { quote, type Report } from '../../report.js';
import type { InputFile } from '../../source.js';
import { refuseTableOptions, withGaps } from '../binary/raw.js';
import { type Scale, withScale } from './scale.js';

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

/** Signals that share a label are different series, so the later ones are numbered before `merge` can join them. */
export function distinctNames(signals: readonly Column[], chosen: readonly number[], file: InputFile): string[] {
  if (!isWide(file.options)) return signals.map(() => '');
  const labels = signals.map((_, index) => nameOf(signals, index));
  if (!file.options.merge) return labels;
  const [taken, wanted] = [new Set(labels), new Set(chosen)];
  const counts = new Map<string, number>();
  return labels.map((label, index) => {
    let count = (counts.get(label) ?? 0) + 1;
    while (count > 1 && taken.has(`${label}-${count}`)) count++;
    counts.set(label, count);
    if (count === 1) return label;
    const name = `${label}-${count}`;
    if (wanted.has(index))
      file.report.notice(`signal ${index + 1} has the label of an earlier one, so it is named ${quote(name)}.`);
    return name;
  });
}

export function seriesOf(name: string, values: TypedArray, times?: Float64Array): Series {
  return { name, values, ...(times && { times }) };
}

/** With a negative gain the stored numbers fall where the signal rises, so they are negated. */
export function upright(stored: TypedArray, { gain, baseline, unit }: Scale, file: InputFile): TypedArray {
  const values = withGaps(stored, file) as Int32Array | Float64Array;
  withScale(values, { gain: Math.abs(gain), baseline: Math.sign(gain) * baseline, unit });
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
  return checkTimes(times, report);
}

export function checkTimes(times: Float64Array, report: Report): Float64Array {
  if (Math.abs(times[0] ?? 0) <= 8.64e15 && Math.abs(times.at(-1) ?? 0) <= 8.64e15) return times;
  throw report.error('TIME', 'the header gives times beyond any date. Pass --time none to read the values alone.');
}
