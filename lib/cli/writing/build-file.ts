import { posix } from 'node:path';
import type { BuildFileOptions, FileInfo, Series } from '../../base/types.js';
import { withHooks } from '../../input/hooks.js';
import { type ColumnsRead, type ReadOptions, readSeries } from '../../input/index.js';
import { Inferences, readingOfBuild } from '../../live/appended-files/reading-record.js';
import { Sources } from '../../live/appended-files/sources.js';
import { OrderIndex } from '../../order-index.js';
import { printable } from '../../output/escape.js';
import { countOf, formatBytes } from '../../output/format-numbers.js';
import { tell } from '../terminal/output.js';
import { describeBuild, withProgress } from '../terminal/progress.js';
import { NoticeLimit } from './notice-limit.js';
import { ReadingSummary } from './reading-summary.js';
import { asOnlyWriter } from './target-file.js';

const PIECE_LENGTH = 1 << 22;

function summarize({ length, gaps, bytes }: FileInfo, seriesCount: number): string {
  const ofGaps = gaps > 0 ? ` (${countOf(gaps, 'gap')})` : '';
  return `${countOf(length, 'value')}${ofGaps} in ${countOf(seriesCount, 'series', 'series')}, ${formatBytes(bytes)}`;
}

/**
 * Reads `inputs` into the index file `output`, with progress, and says what was written.
 * `onEmpty` runs if the inputs have no values, while an error still leaves the old file as it was.
 */
export async function buildFile(
  inputs: readonly string[],
  output: string,
  readOptions: ReadOptions,
  buildOptions: BuildFileOptions,
  onEmpty?: () => Promise<void>,
): Promise<ReadingSummary> {
  const summary = new ReadingSummary();
  const [inferences, sources] = [new Inferences(), new Sources(readOptions.nameByFile)];
  const hooks = {
    onInferred: inferences.onInferred,
    onEmptyColumn: inferences.onEmptyColumn,
    onNamed: sources.onNamed,
  };
  const write = (signal: AbortSignal): Promise<FileInfo> =>
    withProgress('Reading', (progress) => {
      const notices = new NoticeLimit(progress.notice);
      const { onNotice } = notices;
      const onColumns = (columns: ColumnsRead): void => {
        summary.onColumns(columns);
        for (const name of columns.values) inferences.columns.add(posix.basename(name));
      };
      async function* read(): AsyncGenerator<Series> {
        const options = { ...readOptions, pieceLength: PIECE_LENGTH, onNotice, onColumns, signal };
        for await (const series of readSeries(inputs, withHooks(options, hooks))) {
          summary.note(series);
          yield series;
        }
        notices.finish();
        if (!summary.hasValues) await onEmpty?.();
      }
      return OrderIndex.buildFile(read(), output, {
        reading: () => readingOfBuild(inputs, readOptions, inferences, sources),
        ...buildOptions,
        signal,
        onProgress: (state) => (progress.status = describeBuild(state)),
      });
    });
  const info = await asOnlyWriter(output, write, { overwrites: true });
  tell(`Wrote ${printable(output)}: ${summarize(info, summary.seriesCount)}.`);
  return summary;
}
