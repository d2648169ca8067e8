import { READ_FLAGS } from '../../input/flags.js';
import { RANKED_LENGTH_RANGE } from '../arguments/flags.js';
import type { ExactFlags } from '../arguments/query-flags.js';
import type { Query } from '../patterns/prepare-query.js';
import { tell } from '../terminal/output.js';
import { runsOf, type Found } from './find-matches.js';

/** The flags that mean the same to `nearest`, by their keys. */
const CARRIED = [
  ...READ_FLAGS.map(({ key }) => key),
  ...['like', 'length', 'series', 'from', 'to', 'minRange', 'values', 'after', 'change', 'json', 'table', 'plot'],
];

function shellWord(word: string): string {
  return /^[\w@%+:,./-]+$/.test(word) ? word : `'${word.replaceAll("'", `'\\''`)}'`;
}

function nearestCommand(inputs: readonly string[], flags: object): string {
  const words = CARRIED.flatMap((key) => {
    const flag = `--${key.replace(/[A-Z]/g, (letter) => `-${letter.toLowerCase()}`)}`;
    const given = (flags as Record<string, string | string[] | number | true | undefined>)[key] ?? [];
    return [given].flat().flatMap((value) => (value === true ? [flag] : [flag, String(value)]));
  });
  return ['smi', 'nearest', ...inputs, ...words].map(shellWord).join(' ');
}

/** An exact search for a window of realistic length finds only that window. This says what to run instead. */
export async function suggestNearest(
  { like }: Query,
  found: Found,
  flags: ExactFlags,
  inputs: readonly string[],
): Promise<void> {
  if (like === undefined || found.count > 1 || found.count === flags.limit) return;
  for await (const [position] of runsOf(found, 1)) if (position !== like.start) return;
  const { values } = like;
  const outcome =
    found.count === 1 ? 'The only exact match is the window itself.' : 'There is no exact match in scope.';
  const canRank = values.length <= RANKED_LENGTH_RANGE[1] && values.some((value) => value !== values[0]);
  tell(canRank ? `${outcome} For the windows most like it, run:\n${nearestCommand(inputs, flags)}` : outcome);
}
