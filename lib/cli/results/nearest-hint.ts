import { MAX_NEAREST_LENGTH } from '../../base/sizes.js';
import { READ_FLAGS } from '../../input/flags.js';
import type { Asking, Finding, PatternQuery } from '../../question/asking.js';
import { SCOPE_FIELDS } from '../../question/fields.js';
import { firstPositions } from '../../question/matches.js';
import { tell } from '../terminal/output.js';

/** The flags that mean the same to `nearest`, by their keys. */
const CARRIED = [...READ_FLAGS.map(({ key }) => key), 'like', 'length', ...Object.keys(SCOPE_FIELDS), 'past'];
CARRIED.push('values', 'after', 'change', 'json', 'csv', 'table', 'plot');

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
  asking: Asking,
  query: PatternQuery,
  finding: Finding,
  flags: object,
  inputs: readonly string[],
): Promise<void> {
  const { like, pattern } = finding.probe;
  const { count } = finding.result;
  if (count > 1 || count === query.limit) return;
  if ((await firstPositions(asking, query, finding, 1)).some((position) => position !== like?.position)) return;
  const outcome = count === 1 ? 'The only exact match is the window itself.' : 'There is no exact match in scope.';
  const canRank =
    pattern.length <= MAX_NEAREST_LENGTH && Array.from<unknown>(pattern).some((value) => value !== pattern[0]);
  tell(canRank ? `${outcome} For the windows most like it, run:\n${nearestCommand(inputs, flags)}` : outcome);
}
