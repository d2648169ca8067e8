import { readSeries, type ReadOptions } from '../../input/index.js';
import { formatCount } from '../../output/format-numbers.js';
import { HeldInput } from '../../engine/unindexed/scan-engine.js';
import { withProgress } from '../terminal/progress.js';

/** Long enough that few files come in pieces, short enough for one array of any type. */
const PIECE_LENGTH = 1 << 26;

export function holdInput(paths: readonly string[], options: ReadOptions): Promise<HeldInput> {
  return withProgress('Reading', async (progress) => {
    const input = new HeldInput();
    for await (const series of readSeries(paths, {
      ...options,
      pieceLength: PIECE_LENGTH,
      onNotice: progress.notice,
    })) {
      input.add(series);
      progress.status = `Reading: ${formatCount(input.length)} values`;
    }
    return input;
  });
}
