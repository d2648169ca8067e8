import { type Answer, ChunkedReply } from '../../question/answers-in-chunks.js';
import { ALL_ROOM } from '../../question/limits.js';
import type { Source } from '../../question/source.js';
import type { Pattern, Ties } from '../../base/types.js';
import { statusOf } from '../writing/target-file.js';
import { withIndex } from '../sources/open-index.js';
import { Output, print } from '../terminal/output.js';
import { readPatternBatches, requirePatternFile } from '../patterns/pattern-file.js';
import { withProgress } from '../terminal/progress.js';
import { readRaw } from './windows.js';

export interface OriginalSearchFlags {
  strict?: boolean;
  verbose?: boolean;
}

export function indexPathOf(base: string): string {
  return `${base}.smi`;
}

type Batches = Iterable<readonly Pattern[]> | AsyncIterable<readonly Pattern[]>;

export async function searchBatch(source: Source, patterns: readonly Pattern[], ties: Ties): Promise<Answer[]> {
  const reply = await ChunkedReply.to({ source, room: ALL_ROOM }, 'search', { patterns, ties });
  const answers: Answer[] = [];
  for (const answerBatch of reply.batches()) answers.push(...(await answerBatch()));
  return answers;
}

/** Locates every match and returns the original's summary line. Only the search is timed, not opening or reading. */
export async function timeSearch(source: Source, batches: Batches, ties: Ties, verbose = false): Promise<string> {
  const output = new Output();
  let [patterns, matches, milliseconds] = [0, 0, 0];
  for await (const batch of batches) {
    const started = performance.now();
    const results = await withProgress('Searching', () => searchBatch(source, batch, ties));
    for (const found of results) {
      const prefix = `${++patterns}\t`;
      for await (const run of found.runs(4096)) {
        matches += run.length;
        if (verbose) await output.write(`${prefix}${run.join(`\n${prefix}`)}\n`);
      }
    }
    milliseconds += performance.now() - started;
  }
  await output.flush();
  const [seconds, each] = [(milliseconds / 1000).toFixed(6), (milliseconds / patterns).toFixed(5)];
  return `${matches} OP matches found. Elapsed ${seconds} seconds ${each} millisecXpat\n`;
}

async function searchFile(source: Source, patterns: string, flags: OriginalSearchFlags): Promise<void> {
  await print(
    await timeSearch(source, readPatternBatches(patterns), flags.strict ? 'equal' : 'position', flags.verbose),
  );
}

export async function bruteforce(path: string, patterns: string, flags: OriginalSearchFlags): Promise<void> {
  requirePatternFile(patterns);
  await searchFile(await readRaw(path), patterns, flags);
}

export async function smsearch(path: string, patterns: string, flags: OriginalSearchFlags): Promise<void> {
  requirePatternFile(patterns);
  const isBase = !path.endsWith('.smi') && statusOf(indexPathOf(path)) !== undefined;
  await withIndex(isBase ? indexPathOf(path) : path, {}, (index) => searchFile(index, patterns, flags));
}
