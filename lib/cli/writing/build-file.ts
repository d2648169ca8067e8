import { posix } from 'node:path';
import type { BuildFileOptions, FileInfo, Series } from '../../base/types.js';
import { withHooks } from '../../input/hooks.js';
import { type ColumnsRead, type ReadOptions, readSeries } from '../../input/index.js';
import { Inferences, readingOfBuild } from '../../input/appending/reading-record.js';
import { Sources } from '../../input/appending/sources.js';
import { printable } from '../../output/escape.js';
import { countOf, formatBytes } from '../../output/format-numbers.js';
import type { Access } from '../../store/atomic-write.js';
import { buildFile } from '../../store/build-file.js';
import { noteOwnGap } from '../../store/own-gaps.js';
import { buildSettings } from '../../store/settings.js';
import type { WriteLock } from '../../store/write-lock.js';
import { tell } from '../terminal/output.js';
import { describeBuild, withProgress } from '../terminal/progress.js';
import { NoticeLimit } from './notice-limit.js';
import { LossCheck, replaceableIndex } from './old-output.js';
import { ReadingSummary } from './reading-summary.js';
import { accessOf, asOnlyWriter } from './target-file.js';

const PIECE_LENGTH = 1 << 22;

function summarize({ length, gaps, bytes }: FileInfo, seriesCount: number): string {
  const ofGaps = gaps > 0 ? ` (${countOf(gaps, 'gap')})` : '';
  return `${countOf(length, 'value')}${ofGaps} in ${countOf(seriesCount, 'series', 'series')}, ${formatBytes(bytes)}`;
}

/** Reads `inputs` into the index file `output`, with progress, and says what was written. */
export async function buildIndex(
  inputs: readonly string[],
  output: string,
  readOptions: ReadOptions,
  buildOptions: BuildFileOptions,
  force = false,
): Promise<ReadingSummary> {
  const summary = new ReadingSummary();
  const [inferences, sources] = [new Inferences(), new Sources(readOptions.nameByFile)];
  const [access, ownGaps]: [Access[], string[]] = [[], []];
  const hooks = {
    onInferred: inferences.onInferred,
    onEmptyColumn: inferences.onEmptyColumn,
    onNamed: sources.onNamed,
    onOwnGap: (name: string, time: number) => noteOwnGap(ownGaps, name, time),
    onPath: (path: string) => void access.push(...accessOf(path)),
  };
  const write = (lock: WriteLock, signal: AbortSignal, check?: LossCheck): Promise<FileInfo> =>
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
          await check?.note(series);
          yield series;
        }
        notices.finish();
        check?.finish();
      }
      const options: BuildFileOptions = {
        reading: () => readingOfBuild(inputs, readOptions, inferences, sources),
        ...buildOptions,
        signal,
        onProgress: (state) => (progress.status = describeBuild(state)),
      };
      return buildFile(read(), lock, buildSettings(options, 'file'), { inputs: access, ownGaps });
    });
  const info = await asOnlyWriter(output, async (lock, signal) => {
    const old = force ? undefined : await replaceableIndex(output, signal);
    // Only a comparison needs its values, which would otherwise take memory throughout the build.
    if (old?.contents.history === 'built') old.close();
    return write(lock, signal, old && new LossCheck(old, output)).finally(() => old?.close());
  });
  tell(`Wrote ${printable(output)}: ${summarize(info, summary.seriesCount)}.`);
  return summary;
}
