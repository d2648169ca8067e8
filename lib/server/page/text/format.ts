const DAY_MS = 86_400_000;

export function formatNumber(value: number): string {
  return value.toLocaleString('en-US');
}

export function counted(amount: number, one: string, many: string): string {
  return `${formatNumber(amount)} ${amount === 1 ? one : many}`;
}

/** In UTC, without the parts that are zero. */
export function formatTime(time: number): string {
  const date = new Date(time);
  if (Number.isNaN(date.getTime())) return String(time);
  const [day, clock] = date.toISOString().split('T');
  return time % DAY_MS === 0 ? day : `${day} ${clock.replace(/(:00)?\.000Z$|Z$/, '')}`;
}

/** Short enough for an axis at any magnitude. */
export function formatTick(value: number): string {
  const size = Math.abs(value);
  const rounded = Number(value.toPrecision(7));
  return size >= 1e9 || (size > 0 && size < 1e-4) ? rounded.toExponential() : String(rounded);
}
