import { createHash } from 'node:crypto';
import { createReadStream } from 'node:fs';
import { isCoded, SmiError } from '../../base/errors.js';
import { fileError } from '../../base/system/file-error.js';
import type { Pattern, Ties } from '../../base/types.js';
import type { Engine } from '../../engine/engine.js';
import { scanEngine } from '../../engine/unindexed/scan-engine.js';
import { engineOf, type OrderIndex } from '../../order-index.js';
import { printable } from '../../output/escape.js';
import { countOf } from '../../output/format-numbers.js';
import type { Chunks } from '../../question/matches.js';
import type { Store } from '../../store/store.js';
import { inQuestions, readPatterns, requirePatternFile } from '../patterns/pattern-file.js';
import { openIndex, rawSlices } from '../sources/open-index.js';
import { print, tell } from '../terminal/output.js';
import { withProgress } from '../terminal/progress.js';
import { buildIndex } from '../writing/build-file.js';
import { checkTarget, replaceFile, statusOf } from '../writing/target-file.js';
import { refuseOriginalIndex } from './old-index.js';
import { indexPathOf, searchBatch, timeSearch } from './search.js';
import { parseSettings, type Settings } from './settings.js';
import { randomWindows, readRaw } from './windows.js';

/** The index of BASE, if it is no older than BASE and has the sizes asked for. */
async function openIfCurrent({ base, window, blockSize }: Settings): Promise<OrderIndex | undefined> {
  const [input, existing] = [statusOf(base), statusOf(indexPathOf(base))];
  if (!input || !existing || existing.mtimeNs < input.mtimeNs) return undefined;
  const index = await openIndex(indexPathOf(base)).catch((error: unknown) => {
    if (!isCoded(error)) throw error;
  });
  if (!index) return undefined;
  const { info } = index;
  const hasSizes = info.window === (window ?? info.window) && info.blockSize === (blockSize ?? info.blockSize);
  if (hasSizes && info.type === 'int32' && info.length * 4 === Number(input.size)) return index;
  index.close();
  return undefined;
}

async function buildIfNeeded(settings: Settings): Promise<OrderIndex> {
  const { base, window, blockSize } = settings;
  const path = indexPathOf(base);
  const current = await openIfCurrent(settings);
  if (current) {
    tell(`${path} is up to date.`);
    return current;
  }
  checkTarget(path, [base]);
  await buildIndex([base], path, { format: 'i32' }, { window, blockSize, reading: undefined });
  return openIndex(path);
}

/** Two streams of any length are compared by their digests, however each is cut into chunks. */
async function digestOf(chunks: Chunks | AsyncIterable<Uint8Array>): Promise<{ count: number; digest: string }> {
  const hash = createHash('sha256');
  let count = 0;
  for await (const chunk of chunks) {
    hash.update(chunk);
    count += chunk.length;
  }
  return { count, digest: hash.digest('hex') };
}

async function digestOfFile(path: string): Promise<string> {
  return (
    await digestOf(createReadStream(path)).catch((error: unknown) => Promise.reject(fileError('read', path, error)))
  ).digest;
}

async function checkIndex(index: Store, base: string): Promise<void> {
  const copy = `${base}.ezi`;
  checkTarget(copy, [base]);
  await withProgress('Decompressing', () => replaceFile(copy, rawSlices(index, 0, index.length)));
  if ((await digestOfFile(copy)) !== (await digestOfFile(base))) {
    throw new SmiError('ERR_SMI_MISMATCH', `${copy} differs from ${base}. Remove ${indexPathOf(base)} to rebuild it.`);
  }
  await print(printable(`${copy} is identical to ${base}.`) + '\n');
}

/** How many matches each pattern has, and their digest. */
async function outcomesOf(
  engine: Engine,
  patterns: readonly Pattern[],
  ties: Ties,
): Promise<{ count: number; digest: string }[]> {
  const outcomes: { count: number; digest: string }[] = [];
  await searchBatch(engine, patterns, ties, async (chunks) => void outcomes.push(await digestOf(chunks)));
  return outcomes;
}

async function compareSearches(index: Engine, settings: Settings, ties: Ties, timed: boolean): Promise<void> {
  const { base, patternFile, patternCount, patternLength, seed } = settings;
  const input = await readRaw(base);
  const scan = scanEngine(input);
  const windows = { patterns: patternCount, length: patternLength, seed };
  const source =
    patternFile === undefined ? inQuestions(randomWindows(input, windows)) : inQuestions(readPatterns(patternFile));
  // Kept, because they are searched twice and a pipe can be read only once.
  const batches: Pattern[][] = [];
  for await (const batch of source) batches.push(batch);

  if (timed) {
    await print(`bruteforce\n${await timeSearch(scan, batches, ties)}`);
    await print(`smsearch\n${await timeSearch(index, batches, ties)}`);
    return;
  }
  let [patterns, matches] = [0, 0];
  for (const batch of batches) {
    await withProgress('Comparing', async () => {
      const scanned = await outcomesOf(scan, batch, ties);
      for (const [at, { count, digest }] of (await outcomesOf(index, batch, ties)).entries()) {
        const differ = `The index and the scan differ on pattern ${++patterns}: ${count} and ${scanned[at].count} matches.`;
        if (digest !== scanned[at].digest) throw new SmiError('ERR_SMI_MISMATCH', differ);
        matches += count;
      }
    });
  }
  await print(
    `The index and the scan agree: ${countOf(matches, 'match', 'matches')} of ${countOf(patterns, 'pattern')}.\n`,
  );
}

export async function make(words: readonly string[]): Promise<void> {
  const settings = parseSettings(words);
  refuseOriginalIndex(settings.base);
  if (settings.patternFile !== undefined) requirePatternFile(settings.patternFile);
  const index = await buildIfNeeded(settings);
  try {
    for (const { job, ties } of settings.targets) {
      if (job === 'checkIndex') await checkIndex(engineOf(index).values, settings.base);
      else if (job !== 'index') await compareSearches(engineOf(index), settings, ties, job === 'timeSearch');
    }
  } finally {
    index.close();
  }
}
