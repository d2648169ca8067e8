// A Watcher with few patterns and with many, against a scan of each chunk for each pattern.
import assert from 'node:assert/strict';

import { scanSync, Watcher } from 'order-preserving-index';

import { contest, digest, goal, table, timed } from '../measure.mjs';
import { patternsOf } from '../workload.mjs';

const CHUNK = 1000;
const [FEW, MANY] = [10, 10_000];
const LENGTHS = [10, 11, 12, 13, 14, 15, 16, 17, 18, 19, 20];
const MIN_SCORE = 0.9;

/** The lengths take turns, so that the first few patterns are as mixed as all. */
function mixedPatterns(values) {
  const lists = LENGTHS.map((length) => patternsOf(values, length, Math.ceil(MANY / LENGTHS.length), 'watch'));
  return Array.from({ length: MANY }, (_, i) => lists[i % LENGTHS.length][Math.floor(i / LENGTHS.length)]);
}

function feed(watcher, values, take) {
  watcher.forget('live');
  for (let at = 0; at < values.length; at += CHUNK) take(watcher.push('live', values.subarray(at, at + CHUNK)));
}

/** Each chunk is scanned with as many values before it as a match may need. */
function scanChunks(patterns, values, take) {
  for (let at = 0; at < values.length; at += CHUNK) {
    for (const pattern of patterns) {
      const from = Math.max(0, at - pattern.length + 1);
      take(scanSync(values.subarray(from, at + CHUNK), pattern), from);
    }
  }
}

function checkAgreement(watcher, patterns, values) {
  const [watched, scanned] = [[], []];
  feed(watcher, values, (matches) => watched.push(matches.map(({ offset }) => offset)));
  scanChunks(patterns, values, (found, from) => found.length > 0 && scanned.push(found.map((at) => from + at)));
  assert.deepEqual(digest(watched), digest(scanned));
}

export async function run({ series, quick }) {
  const rows = [];
  for (const { name, values } of series) {
    const patterns = mixedPatterns(values);
    const [stream, nearStream, scanStream] = (quick ? [500, 50, 2] : [5000, 500, 10]).map((chunks) =>
      values.subarray(0, chunks * CHUNK),
    );
    const { ms: compileMs, result: many } = await timed(() => new Watcher(patterns));
    const few = new Watcher(patterns.slice(0, FEW));
    const near = new Watcher(patterns.slice(0, FEW), { minScore: MIN_SCORE });
    checkAgreement(many, patterns, scanStream);
    let matches = 0;
    feed(many, stream, ({ length }) => (matches += length));
    const ignore = () => {};
    const times = await contest(
      [
        () => feed(few, stream, ignore),
        () => feed(many, stream, ignore),
        () => scanChunks(patterns, scanStream, ignore),
        () => feed(near, nearStream, ignore),
      ],
      quick ? 1 : 5,
    );
    const rates = [stream, stream, scanStream, nearStream].map(({ length }, i) => length / times[i] / 1000);
    rows.push([name, ...rates, rates[1] / rates[0], rates[1] / rates[2], (1000 * matches) / stream.length, compileMs]);
  }
  table(
    'Millions of values a second, fed 1,000 a call, for patterns of 10 to 20 values',
    [
      'series',
      '10 patterns',
      '10,000',
      '10,000 by scanSync',
      `10, minScore ${MIN_SCORE}`,
      '10,000 over 10',
      'over scanSync',
      'matches a call',
      'ms to compile',
    ],
    rows,
  );
  goal('Watcher with 10,000 patterns over 10, worst series', Math.min(...rows.map((row) => row[5])), '≥', 0.25);
  goal('Watcher with 10,000 patterns over scanSync, worst series', Math.min(...rows.map((row) => row[6])), '≥', 20);
}
