const UNITS = { w: 604_800_000, d: 86_400_000, h: 3_600_000, m: 60_000, s: 1000, ms: 1 };

/** The milliseconds in a number and a unit, such as `90m` or `1.5h`. NaN for any other text. */
export function parseDuration(text: string): number {
  const [, count, unit] = /^(\d+(?:\.\d+)?) ?(ms|s|m|min|h|d|w)$/.exec(text) ?? [];
  return Number(count) * UNITS[(unit === 'min' ? 'm' : unit) as keyof typeof UNITS];
}

function unitOf(milliseconds: number): [name: string, size: number] {
  return Object.entries(UNITS).find(([name, each]) => name !== 'w' && milliseconds >= each) ?? ['ms', 1];
}

/** To so many digits in its own unit, and to whole microseconds. */
export function roundDuration(milliseconds: number, digits: number): number {
  const [, size] = unitOf(milliseconds);
  return Math.max(1, Math.round(Number((milliseconds / size).toPrecision(digits)) * size * 1000)) / 1000;
}

/** To three digits, in a form that `parseDuration` reads. */
export function showDuration(milliseconds: number): string {
  const [unit, size] = unitOf(milliseconds);
  return `${Number((milliseconds / size).toPrecision(3))}${unit}`;
}
