// A match planted past position 2^32. Takes some minutes, 5 GB of disk and 6 GB of memory.
import assert from 'node:assert/strict';
import { join } from 'node:path';

import { OrderIndex } from 'order-preserving-index';

import { batchRate, peakBytes, table, timed } from '../measure.mjs';
import { synthesizer } from '../workload.mjs';

const PIECE = 2 ** 22;
const LENGTH = 2 ** 32 + PIECE;
const PLANTED = Array.from({ length: 40 }, (_, i) => (i * 17) % 41);

/** Before 2^32, across it (two shards meet there), and past it. */
const PLACES = [2 ** 32 - 45, 2 ** 32 - 5, 2 ** 32 + 123_456];

function* pieces() {
  const [fill, values] = [synthesizer('rwalk'), new Int32Array(PIECE)];
  for (let start = 0; start < LENGTH; start += PIECE) {
    fill(values);
    // A write outside a typed array is ignored.
    for (const place of PLACES) PLANTED.forEach((value, i) => (values[place + i - start] = value));
    yield { name: 'rwalk', values, continues: start > 0 };
  }
}

export async function run({ folder }) {
  const path = join(folder, 'huge.smi');
  const built = await timed(() => OrderIndex.buildFile(pieces(), path));
  const peak = peakBytes();
  const index = await OrderIndex.open(path);
  const searched = await timed(() => index.search(PLANTED));
  assert.deepEqual([...searched.result], PLACES);
  assert.deepEqual([...(await index.extract(PLACES[2], PLACES[2] + 40))], PLANTED);
  const patterns = await index.windows(await index.sample({ length: 20, count: 20_000 }), { length: 20 });
  const rate = await batchRate(index, patterns);
  index.close();
  table(
    'Past 2^32',
    [
      'values',
      'shards',
      'build s',
      'build peak GB',
      'file GB',
      'search ms',
      'last match',
      '20-value patterns a second',
    ],
    [
      [
        String(LENGTH),
        built.result.shards,
        built.ms / 1000,
        peak / 1e9,
        built.result.bytes / 1e9,
        searched.ms,
        String(searched.result.at(-1)),
        rate,
      ],
    ],
  );
}
