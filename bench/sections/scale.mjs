// The time and memory of building and opening rwalk, each in a fresh process.
import { join } from 'node:path';

import { goal, inChild, median, table } from '../measure.mjs';

function medians(count, ...task) {
  const runs = Array.from({ length: count }, () => inChild(...task));
  return Object.fromEntries(Object.keys(runs[0]).map((key) => [key, median(runs.map((run) => run[key]))]));
}

export function run({ size, folder }) {
  const path = join(folder, 'scale.smi');
  const build = medians(3, 'build', size, path);
  const open = medians(5, 'open', path, false);
  const [values, resident] = ['values', true].map((mode) => medians(3, 'open', path, mode));
  const large = inChild('build', 10 * size);
  const largest = inChild('build', 10 * size, null, { shardSize: 2 ** 27 });
  table(
    'Building and opening rwalk (a build counts its input and Node itself)',
    ['', 'values', 'ms', 'MB', 'bytes a value'],
    [
      ['build, peak', size, build.ms, build.peakBytes],
      [`build in ${large.shards} shards, peak`, 10 * size, large.ms, large.peakBytes],
      [`the same with shardSize 2^27`, 10 * size, largest.ms, largest.peakBytes],
      ['the file', size, undefined, open.bytes],
      ['open', size, open.ms, open.grownBytes],
      ['open values', size, values.ms, values.grownBytes],
      ['open resident', size, resident.ms, resident.grownBytes],
    ].map(([label, length, ms, bytes]) => [label, length, ms, bytes / 1e6, bytes / length]),
  );
  table(
    '20-value patterns in a batch',
    ['values', 'shards', 'patterns a second'],
    [
      [size, build.shards, build.rate],
      [10 * size, large.shards, large.rate],
      [10 * size, largest.shards, largest.rate],
    ],
  );
  goal('rate on ten times the values', large.rate / build.rate, '≥', 0.6);
  goal('the same with shardSize 2^27', largest.rate / build.rate, '≥', 0.6);
  goal('time to open resident over build time', resident.ms / build.ms, '≤', 0.6);
  goal('build time over open time', build.ms / open.ms, '≥', 50);
  goal('memory after open over file size', open.grownBytes / open.bytes, '≤', 1.25);
  goal('resident bytes a value', resident.grownBytes / size, '≤', 10);
  goal('peak bytes a value while building', build.peakBytes / size, '≤', 14);
  goal('time to build ten times the values', large.ms / build.ms, '≤', 12);
  goal('its peak in GB', large.peakBytes / 1e9, '<', 6);
}
