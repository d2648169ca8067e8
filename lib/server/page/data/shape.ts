import type { JsonValue } from '../../replies.js';

const DECIMAL = /^[+-]?(\d+\.?\d*|\.\d+)(e[+-]?\d+)?$/i;

function parseNumber(word: string): number {
  const value = Number(word);
  if (!DECIMAL.test(word) || !Number.isFinite(value)) throw new Error(`“${word}” is not a number.`);
  return value;
}

/** Takes numbers parted by spaces, commas or semicolons, and a pasted JSON array. */
export function parsePattern(text: string): number[] {
  const words = text.match(/[^\s,;[\]]+/g);
  if (!words) throw new Error('Type some numbers, such as 1 3 2.');
  return words.map(parseNumber);
}

/** Equal values get the same rank. The lowest is 1. */
export function ranks(values: readonly (number | bigint)[]): number[] {
  const levels = [...new Set(values)].sort((a, b) => (a < b ? -1 : 1));
  const rankOf = new Map(levels.map((level, at) => [level, at + 1]));
  return values.map((value) => rankOf.get(value)!);
}

function exactValue(value: JsonValue): number | bigint {
  if (value === null) throw new Error('That stretch has a gap. Choose one without.');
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

/** The next height at which a point makes a different shape: level with another point, then past it. */
export function nextHeight(pattern: readonly number[], point: number, direction: 1 | -1, step: number): number {
  const height = pattern[point];
  const others = pattern.filter((_, at) => at !== point);
  const ahead = others.filter((other) => (other - height) * direction > 0).sort((a, b) => (a - b) * direction);
  if (ahead.length === 0) return tidy(height + direction * step);
  return others.includes(height) ? tidy(height / 2 + ahead[0] / 2) : ahead[0];
}
