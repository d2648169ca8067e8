import type { TypedArray } from '../base/types.js';

const SMALLEST_NORMAL_FLOAT32 = 2 ** -126;

function formatExactly(value: number | bigint): string {
  return Object.is(value, -0) ? '-0' : String(value);
}

export function formatFloat32(value: number | bigint): string {
  const exact = Number(value);
  if (exact === 0 || !Number.isFinite(exact)) return formatExactly(exact);
  // A normal float32 holds 6 digits, so a shorter form shows up as those 6 with zeros at the end.
  for (let digits = Math.abs(exact) < SMALLEST_NORMAL_FLOAT32 ? 1 : 6; ; digits++) {
    const rounded = Number(exact.toPrecision(digits));
    if (Math.fround(rounded) === exact) return String(rounded);
  }
}

/** Gives the shortest text that reads back as the same element of `values`. */
export function valueFormatter(values: TypedArray): (value: number | bigint) => string {
  return values instanceof Float32Array ? formatFloat32 : formatExactly;
}

/** With spaces between, as `--pattern` takes them. */
export function formatValues(values: TypedArray, separator = ' '): string {
  return Array.from<number | bigint, string>(values, valueFormatter(values)).join(separator);
}

/** For a glance, where there is no room for every digit. */
export function formatRoughly(value: number | bigint): string {
  const text = String(value);
  if (/^[-\d]{1,10}$/.test(text)) return text;
  const rounded = String(Number(Number(value).toPrecision(7)));
  return rounded.length <= 10 ? rounded : Number(value).toExponential(3);
}

/** Only an exact match shows as 1. */
export function formatScore(score: number): string {
  return (score < 1 ? Math.min(score, 0.9999) : score).toFixed(4);
}

/** For a glance, with its sign. `relative` shows a fraction in percent. */
export function formatChange(change: number | null, relative: boolean): string {
  if (change === null || Number.isNaN(change)) return '-';
  const sign = change > 0 ? '+' : '';
  const rounded = (value: number, digits: number): string => formatRoughly(Number(value.toPrecision(digits)));
  if (!relative) return sign + rounded(change, Math.abs(change) < 1e4 ? 4 : 7);
  const percent = 100 * change;
  const suitsTwoDecimals = percent === 0 || (Math.abs(percent) >= 0.01 && Math.abs(percent) < 1e5);
  return `${sign}${suitsTwoDecimals ? percent.toFixed(2) : rounded(percent, 2)}%`;
}

export function formatCount(count: number): string {
  return String(count).replace(/\B(?=(\d{3})+$)/g, ',');
}

export function countOf(count: number, one: string, many = `${one}s`): string {
  return `${formatCount(count)} ${count === 1 ? one : many}`;
}

export function formatBytes(bytes: number): string {
  if (bytes < 1000) return countOf(bytes, 'byte');
  const power = Math.min(4, Math.floor(Math.log10(bytes) / 3));
  return `${(bytes / 1000 ** power).toFixed(1)} ${'kMGT'[power - 1]}B`;
}
