import { SmiError } from '../../errors.js';
import type { ScopeOptions } from '../../index.js';
import { parseTime } from '../../time/parse-time.js';
import type { ScopeFlags, TimeFlags } from '../arguments/scope-flags.js';
import { UsageError } from '../terminal/failure.js';
import { requireSeries, type Searchable } from './searchable.js';

/** 0.07 × 100 rounds to more than 7, which would leave out a fall from 100 to 93 at 7%. */
const JUST_UNDER_ONE = 1 - 2 * Number.EPSILON;

interface Times {
  from?: number;
  to?: number;
}

function timeOf(flag: string, text: string): number {
  const time = parseTime(text);
  if (time !== undefined) return time;
  throw new UsageError(`${flag}: "${text}" is no clear time. Write 2019, 2019-03-04 or 2019-03-04T09:30.`);
}

export function parseTimeFlags(flags: TimeFlags): Times {
  const times: Times = {};
  if (flags.from !== undefined) times.from = timeOf('--from', flags.from);
  if (flags.to !== undefined) times.to = timeOf('--to', flags.to);
  if ((times.from ?? -Infinity) >= (times.to ?? Infinity)) {
    throw new UsageError(`Nothing is at or after --from ${flags.from} and before --to ${flags.to}.`);
  }
  return times;
}

/** `parts` are the texts between the stars. A regular expression would take exponential time over many stars. */
function fitsWildcard(name: string, parts: readonly string[]): boolean {
  const [first, last] = [parts[0], parts[parts.length - 1]];
  let at = first.length;
  for (const part of parts.slice(1, -1)) {
    const found = name.indexOf(part, at);
    if (found < 0) return false;
    at = found + part.length;
  }
  return name.startsWith(first) && name.endsWith(last) && at <= name.length - last.length;
}

/** A name may itself hold `*`, so the whole text is tried first. */
function namesFitting(source: Searchable, text: string): string[] {
  if (!text.includes('*') || source.findSeries(text)) return [requireSeries(source, text).name];
  const parts = text.split('*');
  const names = source.series.map(({ name }) => name).filter((name) => fitsWildcard(name, parts));
  if (names.length > 0) return names;
  throw new SmiError('ERR_SMI_UNKNOWN_SERIES', `No series has a name that fits ${JSON.stringify(text)}.`);
}

/** Checks the flags before any data is read, which may take long. Returns what gives the scope afterwards. */
export function prepareScope(flags: ScopeFlags): (source: Searchable) => ScopeOptions {
  const { series, minRange } = flags;
  const scope: ScopeOptions = parseTimeFlags(flags);
  if (minRange?.endsWith('%')) scope.minRelativeRange = (parseFloat(minRange) / 100) * JUST_UNDER_ONE;
  else if (minRange !== undefined) scope.minRange = Number(minRange);
  return (source) =>
    series === undefined
      ? scope
      : { ...scope, series: [...new Set(series.flatMap((text) => namesFitting(source, text)))] };
}
