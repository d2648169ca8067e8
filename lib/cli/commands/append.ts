import { isCoded, SmiError } from '../../errors.js';
import { RULE_NAMES } from '../../grow/existing-rows.js';
import { CUT_SHORT } from '../../input/text/body.js';
import { someNames } from '../../output/some-names.js';
import type { OpenFlags } from '../arguments/flags.js';
import { prepareInputs } from '../arguments/input-arguments.js';
import { UsageError } from '../terminal/failure.js';
import { tell } from '../terminal/output.js';
import { countOf } from '../../output/format-numbers.js';
import type { Changed } from '../../update/change-file.js';
import { assignAdditions, readAdditions } from '../../update/additions.js';
import { changeIndex, stateAfter } from '../writing/change-index.js';
import { NoticeLimit } from '../writing/notice-limit.js';
import { ReadingSummary } from '../writing/reading-summary.js';

export interface AppendFlags extends OpenFlags {
  series?: string;
  skipExisting?: boolean;
}

function withFlagsNamed(error: unknown): never {
  if (!isCoded(error) || error.code !== 'ERR_SMI_EXISTING') throw error;
  throw new SmiError(
    error.code,
    error.message.replace(RULE_NAMES.skip, '--skip-existing').replace(RULE_NAMES.replace, '--replace-existing'),
  );
}

/** A row that is appended cannot be corrected by a second run. */
function refuseIfCutShort(notice: string): void {
  if (notice.endsWith(CUT_SHORT))
    throw new SmiError('ERR_SMI_INPUT_FORMAT', `${notice} Nothing was added. If the row is whole, end its line.`);
}

function describeAdded({ before, after }: Changed, rowsRead: number): string {
  const added = after.length - before.length;
  const skipped = rowsRead > added ? `skipped ${countOf(rowsRead - added, 'row')} that the index has` : undefined;
  if (added === 0) return skipped ? `Nothing is new: ${skipped}.` : 'The input has no values.';
  const grown = after.series.filter(({ length }, i) => length > (before.series[i]?.length ?? 0));
  const started = after.series.slice(before.series.length).map(({ name }) => name);
  const ofNew = started.length > 0 ? ` (new: ${someNames(started)})` : '';
  return `Added ${countOf(added, 'value')} to ${countOf(grown.length, 'series', 'series')}${ofNew}${skipped ? `, and ${skipped}` : ''}.`;
}

export async function append(path: string, inputs: readonly string[], flags: AppendFlags): Promise<void> {
  const readOptions = prepareInputs(inputs, flags, 'The index comes first: smi append INDEX INPUT...');
  if (flags.series === '') throw new UsageError('--series needs a name.');
  const summary = new ReadingSummary();
  let rowsRead = 0;
  const changed = await changeIndex(path, flags, async (index, options, progress) => {
    const notices = new NoticeLimit(progress.notice);
    const onNotice = (notice: string): void => {
      refuseIfCutShort(notice);
      notices.onNotice(notice);
    };
    const listeners = { onNotice, onColumns: summary.onColumns, signal: options.signal };
    const additions = assignAdditions(
      index,
      await readAdditions(inputs, { ...readOptions, ...listeners }),
      flags.series,
    );
    notices.finish();
    for (const series of additions) {
      summary.note(series);
      rowsRead += series.values.length;
    }
    const untimed = additions.filter(({ times }) => !times).map(({ name }) => name);
    if (flags.skipExisting && untimed.length > 0)
      progress.notice(
        `--skip-existing goes by times, and there are none in ${someNames(untimed)}: every row there is added.`,
      );
    return index
      .append(additions, { ...options, existing: flags.skipExisting ? 'skip' : 'error' })
      .catch(withFlagsNamed);
  });
  if (summary.line && rowsRead > 0) tell(summary.line);
  tell(`${describeAdded(changed, rowsRead)} ${stateAfter(path, changed)}`);
}
