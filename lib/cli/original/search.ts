import type { Pattern, Ties } from '../../base/types.js';
import type { Engine } from '../../engine/engine.js';
import { scanEngine } from '../../engine/unindexed/scan-engine.js';
import { ask } from '../../question/ask.js';
import type { Asking, Listener } from '../../question/asking.js';
import { SEARCH } from '../../question/kinds/exact.js';
import { NO_LIMITS } from '../../question/limits.js';
import { type Chunks, positionsOf } from '../../question/matches.js';
import { inQuestions, readPatterns, requirePatternFile } from '../patterns/pattern-file.js';
import { withIndex } from '../sources/open-index.js';
import { Output, print } from '../terminal/output.js';
import { withProgress } from '../terminal/progress.js';
import { statusOf } from '../writing/target-file.js';
import { readRaw } from './windows.js';

export interface OriginalSearchFlags {
  strict?: boolean;
  verbose?: boolean;
}

export function indexPathOf(base: string): string {
  return `${base}.smi`;
}

const LINES_A_WRITE = 4096;

type Batches = Iterable<readonly Pattern[]> | AsyncIterable<readonly Pattern[]>;

/** Gives `take` the matches of each pattern in turn, in ascending chunks. */
export async function searchBatch(
  engine: Engine,
  patterns: readonly Pattern[],
  ties: Ties,
  take: (chunks: Chunks) => Promise<void>,
): Promise<void> {
  const onResult: Listener['onResult'] = (query, finding) => take(positionsOf(asking, query, finding, Infinity));
  const asking: Asking = { engine, limits: NO_LIMITS, listener: { onResult } };
  await ask(asking, SEARCH, { patterns, ties });
}

/** Locates every match and returns the original's summary line. Only the search is timed, not opening or reading. */
export async function timeSearch(source: Engine, batches: Batches, ties: Ties, verbose = false): Promise<string> {
  const output = new Output();
  let [patterns, matches, milliseconds] = [0, 0, 0];
  for await (const batch of batches) {
    const started = performance.now();
    await withProgress('Searching', (progress) =>
      searchBatch(source, batch, ties, async (chunks) => {
        const prefix = `${++patterns}\t`;
        if (verbose) progress.hide();
        for await (const chunk of chunks) {
          matches += chunk.length;
          for (let at = 0; verbose && at < chunk.length; at += LINES_A_WRITE)
            await output.write(`${prefix}${chunk.subarray(at, at + LINES_A_WRITE).join(`\n${prefix}`)}\n`);
        }
      }),
    );
    milliseconds += performance.now() - started;
  }
  await output.flush();
  const [seconds, each] = [(milliseconds / 1000).toFixed(6), (milliseconds / patterns).toFixed(5)];
  return `${matches} OP matches found. Elapsed ${seconds} seconds ${each} millisecXpat\n`;
}

async function searchFile(source: Engine, patterns: string, flags: OriginalSearchFlags): Promise<void> {
  await print(
    await timeSearch(source, inQuestions(readPatterns(patterns)), flags.strict ? 'equal' : 'position', flags.verbose),
  );
}

export async function bruteforce(path: string, patterns: string, flags: OriginalSearchFlags): Promise<void> {
  requirePatternFile(patterns);
  await searchFile(scanEngine(await readRaw(path)), patterns, flags);
}

export async function smsearch(path: string, patterns: string, flags: OriginalSearchFlags): Promise<void> {
  requirePatternFile(patterns);
  const isBase = !path.endsWith('.smi') && statusOf(indexPathOf(path)) !== undefined;
  await withIndex(isBase ? indexPathOf(path) : path, {}, (engine) => searchFile(engine, patterns, flags));
}
