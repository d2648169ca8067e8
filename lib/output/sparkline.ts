import type { Pattern } from '../base/types.js';

type Value = number | bigint | null;

/** Each value's height, from 0 for the least to 1 for the greatest. An infinity is at the edge; a gap stays NaN. */
export function heightsOf(pattern: Pattern): number[] {
  const values = Array.from<Value>(pattern);
  // Doubles cannot tell large neighbours apart, but can tell their distances from one of them.
  const origin = values.every((value) => typeof value === 'bigint') ? values[0] : 0n;
  const numbers = values.map((value) => (typeof value === 'bigint' ? Number(value - origin) : (value ?? NaN)));
  const finite = numbers.filter(Number.isFinite);
  const least = finite.reduce((a, b) => Math.min(a, b), Infinity);
  const greatest = finite.reduce((a, b) => Math.max(a, b), -Infinity);
  const scale = Number.isFinite(greatest - least) ? 1 : 0.5;
  const floor = numbers.includes(-Infinity) ? 0.2 : 0;
  const ceiling = numbers.includes(Infinity) ? 0.8 : 1;
  return numbers.map((value) => {
    if (!Number.isFinite(value)) return (Math.sign(value) + 1) / 2;
    if (least === greatest) return 0.5;
    return floor + (ceiling - floor) * ((value * scale - least * scale) / (greatest * scale - least * scale));
  });
}

const BARS = '▁▂▃▄▅▆▇█';

/** One bar a value, or the mean of several where `width` is too small. */
export function sparkline(values: Pattern, width: number): string {
  const heights = heightsOf(values);
  const bars = Math.min(width, heights.length);
  const edge = (bar: number): number => Math.floor((bar * heights.length) / bars);
  const means = Array.from({ length: bars }, (_, bar) => {
    const covered = heights.slice(edge(bar), edge(bar + 1));
    return covered.reduce((sum, height) => sum + height) / covered.length;
  });
  return (bars < heights.length ? heightsOf(means) : means)
    .map((height) => BARS[Math.round(height * (BARS.length - 1))])
    .join('');
}
