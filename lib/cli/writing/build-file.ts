import { OrderIndex, type BuildFileOptions, type FileInfo } from '../../index.js';
import { readSeries, type ReadOptions } from '../../input/index.js';
import { printable } from '../text/escape.js';
import { countOf, formatBytes } from '../text/format-numbers.js';
import { interruptible } from '../terminal/interrupt.js';
import { tell } from '../terminal/output.js';
import { describeBuild, withProgress } from '../terminal/progress.js';

const PIECE_LENGTH = 1 << 22;

function summarize({ length, gaps, series, bytes }: FileInfo): string {
  const ofGaps = gaps > 0 ? ` (${countOf(gaps, 'gap')})` : '';
  return `${countOf(length, 'value')}${ofGaps} in ${countOf(series.length, 'series', 'series')}, ${formatBytes(bytes)}`;
}

/** Reads `inputs` into the index file `output`, with progress, and says what was written. */
export async function buildFile(
  inputs: readonly string[],
  output: string,
  readOptions: ReadOptions,
  buildOptions: BuildFileOptions,
): Promise<void> {
  const info = await interruptible((signal) =>
    withProgress('Reading', (progress) => {
      const series = readSeries(inputs, {
        ...readOptions,
        pieceLength: PIECE_LENGTH,
        onNotice: progress.notice,
        signal,
      });
      return OrderIndex.buildFile(series, output, {
        ...buildOptions,
        signal,
        onProgress: (state) => (progress.status = describeBuild(state)),
      });
    }),
  );
  tell(`Wrote ${printable(output)}: ${summarize(info)}.`);
}
