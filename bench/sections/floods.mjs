// Light searches while other clients send as much heavy work as they can, on an index of 10 million values.
import { join } from 'node:path';
import { OrderIndex } from 'order-preserving-index';
import { goal, table } from '../measure.mjs';
import { besideFlood } from '../serving/beside-flood.mjs';
import { COUNT, NEAREST, SEARCH } from '../serving/client.mjs';
import { isRightSearch, makeWorkload, seededPicker } from '../serving/workload.mjs';
import { patternsOf, synthetic } from '../workload.mjs';

function floodsFor(values) {
  const pick = seededPicker(3);
  // Single digits, so that the body stays under the default limit of 1 MiB.
  const longPatterns = Array.from({ length: 7 }, () => Array.from({ length: 65_536 }, () => pick(10)));
  return [
    { name: '7 patterns of 65,536 values', clients: 400, path: COUNT, bodies: [{ patterns: longPatterns }] },
    {
      name: '1,000 patterns of 7 values, no overlaps',
      clients: 10,
      path: COUNT,
      bodies: [{ patterns: patternsOf(values, 7, 1000), overlap: false }],
    },
    {
      name: 'nearest to 32 values',
      clients: 200,
      path: NEAREST,
      bodies: patternsOf(values, 32, 100).map((pattern) => ({ pattern })),
    },
    {
      name: 'a baseline of 30,000-value windows with a least range',
      clients: 8,
      path: SEARCH,
      bodies: [{ like: { series: 'values', length: 30_000 }, minRange: 1, outlook: { steps: 1 } }],
    },
    {
      name: 'a whole scan that looks light',
      clients: 200,
      path: SEARCH,
      bodies: [{ pattern: [1, 2], limit: 1, minRange: 1e9 }],
    },
  ];
}

export async function run({ folder, quick }) {
  const values = synthetic('rwalk', quick ? 1_000_000 : 10_000_000);
  const indexPath = join(folder, 'floods.smi');
  await OrderIndex.buildFile(values, indexPath);
  const { light } = makeWorkload(values);
  const isRight = (query, body) => isRightSearch(values, query, body);
  const rows = [];
  for (const kind of floodsFor(values)) {
    const { searches, flood, peakMb } = await besideFlood(indexPath, { light, isRight }, kind, quick ? 2 : 15);
    const name = `${kind.clients} × ${kind.name}`;
    const { sent, refused, p99, slowest } = searches;
    rows.push([name, flood.answered, flood.refused, flood.late, sent, refused, p99, slowest, peakMb]);
    goal(`light searches refused beside ${name}`, refused, '≤', 0);
    goal(`light p99 beside ${name}, ms`, p99, '<', 50);
    goal(`slowest light search beside ${name}, ms`, slowest, '<', 500);
    goal(`peak memory under ${name}, MB`, peakMb, '<', 400);
  }
  table(
    `20-value searches during floods, on ${values.length.toLocaleString('en-US')} values with the default limits`,
    ['clients × request', 'answered', '503', '504', 'light searches', 'refused', 'p99 ms', 'slowest ms', 'peak MB'],
    rows,
  );
}
