import type { JsonValue, Match } from '../../server/replies.js';
import type { Column, Sort } from '../state/state.js';
import { difference, extremes, heightsOf } from './shape.js';

/** A match, with the figures that the list and the export give. */
export interface Row {
  series: string;
  offset: number;
  length: number;
  time?: number;
  endTime?: number;
  score: number;
  /** Its highest value less its lowest. */
  range: number | null;
  /** Its largest absolute value, which bounds the digits that a difference can have. */
  largest: number;
  /** From its last value to the last step. Null if no value is known there. */
  change: number | null;
  /** The match, then what followed it. Null after the last step that was known. */
  values: JsonValue[];
  times?: (number | null)[];
}

const NAME_ORDER = new Intl.Collator('en', { numeric: true });

function share(amount: number | null, whole: number): number | null {
  return amount !== null && Number.isFinite(amount / whole) ? amount / whole : null;
}

export function changeAt(values: readonly JsonValue[], length: number, step: number, relative: boolean): number | null {
  const last = values[length - 1];
  return share(difference(values[length - 1 + step] ?? null, last), relative ? Math.abs(Number(last)) : 1);
}

/** The range is defined as `minRange` and `minRelativeRange` define it. */
export function toRow(
  match: Omit<Match, 'position'> & { score?: number },
  usualLength: number,
  steps: number,
  relative: boolean,
): Row {
  const { series, offset, time, length = usualLength, knownSteps = Infinity } = match;
  const ifKnown = <Item>(item: Item, at: number): Item | null => (at < length + knownSteps ? item : null);
  const [values, times] = [match.values?.map(ifKnown) ?? [], match.times?.map(ifKnown)];
  const sizes = values.slice(0, length).map((value) => Math.abs(Number(value)));
  const [low, high] = extremes(heightsOf(values.slice(0, length)));
  const largest = extremes(sizes)[1];
  return {
    series,
    offset,
    length,
    time,
    endTime: times?.[length - 1] ?? undefined,
    score: match.score ?? 1,
    range: largest === Infinity ? null : share(high - low, relative ? largest : 1),
    largest,
    change: changeAt(values, length, steps, relative),
    values,
    times,
  };
}

function figure(row: Row, column: Exclude<Column, 'series'>): number | null {
  return column === 'start' ? (row.time ?? row.offset) : row[column];
}

/** Rows without the figure go last either way. */
export function sorted(rows: readonly Row[], sort: Sort | undefined): readonly Row[] {
  if (!sort) return rows;
  const { column, descending } = sort;
  const sign = descending ? -1 : 1;
  return rows.toSorted((a, b) => {
    if (column === 'series') return sign * NAME_ORDER.compare(a.series, b.series);
    const [first, second] = [figure(a, column), figure(b, column)];
    return first === null || second === null
      ? Number(first === null) - Number(second === null)
      : sign * (first - second);
  });
}
