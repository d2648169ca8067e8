import { formatTime } from '../output/format-times.js';
import type { ScopeOptions } from '../base/types.js';

/** Why no window can be in scope, if its times are the wrong way round. */
export function reversedTimes({ from, to, endsFrom }: ScopeOptions): string | undefined {
  const first = Math.max(Number(from ?? -Infinity), Number(endsFrom ?? -Infinity));
  if (first < Number(to ?? Infinity)) return undefined;
  return `Nothing is at or after ${formatTime(first)} and before ${formatTime(Number(to))}.`;
}
