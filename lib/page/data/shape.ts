import type { JsonValue } from '../../server/replies.js';

/** Equal values get the same rank. The lowest is 1. */
export function ranks(values: readonly (number | bigint)[]): number[] {
  const levels = [...new Set(values)].sort((a, b) => (a < b ? -1 : 1));
  // A set keeps a double apart from the BigInt that equals it.
  let rank = 0;
  const rankOf = new Map(levels.map((level, at) => [level, at === 0 || levels[at - 1] < level ? ++rank : rank]));
  return values.map((value) => rankOf.get(value)!);
}

export function exactValue(value: JsonValue): number | bigint {
  if (value === null) throw new Error('That window has a gap. Choose one without.');
  if (typeof value === 'number') return value;
  return value.endsWith('Infinity') ? Number(value) : BigInt(value);
}

/** Ranks stand in when JSON numbers cannot carry the values. */
export function patternOf(values: readonly JsonValue[]): number[] {
  const exact = values.map(exactValue);
  return values.some((value) => typeof value === 'string') ? ranks(exact) : (exact as number[]);
}

/** Drops the noise that arithmetic leaves in the last digits. */
export function tidy(value: number): number {
  return Number(value.toPrecision(15));
}

export function isFlat(values: readonly JsonValue[]): boolean {
  return values.every((value) => value === values[0]);
}

/** Null at a gap, and where it is not finite. Keeps the low digits of 64-bit integers. */
export function difference(value: JsonValue, base: JsonValue): number | null {
  if (value === null || base === null || !Number.isFinite(Number(value) - Number(base))) return null;
  if (typeof value === 'number' && typeof base === 'number') return value - base;
  return Number(BigInt(value) - BigInt(base));
}

/** Measured from the first finite value. Null where nothing can be drawn. */
export function heightsOf(values: readonly JsonValue[]): (number | null)[] {
  const base = values.find((value) => value !== null && Number.isFinite(Number(value))) ?? null;
  return values.map((value) => difference(value, base));
}

/** The least and the greatest, or two zeros if there are none. */
export function extremes(heights: readonly (number | null)[]): [number, number] {
  const known = heights.filter((height) => height !== null);
  return known.length > 0 ? [known.reduce((a, b) => Math.min(a, b)), known.reduce((a, b) => Math.max(a, b))] : [0, 0];
}

/** The next height at which a point makes a different shape: level with another point, then past it. */
export function nextHeight(pattern: readonly number[], point: number, direction: 1 | -1, step: number): number {
  const height = pattern[point];
  const others = pattern.filter((_, at) => at !== point);
  const ahead = others.filter((other) => (other - height) * direction > 0).sort((a, b) => (a - b) * direction);
  if (ahead.length === 0) return tidy(height + direction * step);
  return others.includes(height) ? tidy(height / 2 + ahead[0] / 2) : ahead[0];
}
