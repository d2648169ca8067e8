const UNITS = { w: 604_800_000, d: 86_400_000, h: 3_600_000, m: 60_000, s: 1000, ms: 1 };

/** The milliseconds in a number and a unit, such as `90m` or `1.5h`. NaN for any other text. */
export function parseDuration(text: string): number {
  const [, count, unit] = /^(\d+(?:\.\d+)?) ?(ms|s|m|min|h|d|w)$/.exec(text) ?? [];
  return Number(count) * UNITS[(unit === 'min' ? 'm' : unit) as keyof typeof UNITS];
}

/** To three digits, in a form that `parseDuration` reads. */
export function showDuration(milliseconds: number): string {
  const [unit, size] = Object.entries(UNITS).find(([name, each]) => name !== 'w' && milliseconds >= each) ?? ['ms', 1];
  return `${Number((milliseconds / size).toPrecision(3))}${unit}`;
}
