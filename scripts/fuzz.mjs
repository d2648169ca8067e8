// npm run fuzz -- [SECONDS]: libFuzzer on the index loader. Needs Clang. The corpus and findings stay in build-fuzz/.
import { copyFileSync, mkdirSync } from 'node:fs';
import { join } from 'node:path';

import { usableCpus } from './cpu-count.mjs';
import { root, run } from './tools.mjs';

await import('./build.mjs');
const { OrderIndex } = await import('order-preserving-index');

const folder = join(root, 'build-fuzz');
const corpus = join(folder, 'corpus');
run('cmake', [
  '-S.',
  `-B${folder}`,
  '-DCMAKE_CXX_COMPILER=clang++',
  '-DSMI_NATIVE_TESTS=ON',
  '-DSMI_SANITIZE=fuzzer-no-link,address,undefined',
  '--log-level=WARNING',
]);
run('cmake', ['--build', folder, '--parallel', String(usableCpus())]);

const scrambled = (i) => (i * i * 7919 + i * 31) % 1009;
const decimals = Float64Array.from(
  { length: 300 },
  (_, i) => [NaN, -0, Infinity, 0.1 + 0.2][i % 50] ?? scrambled(i) / 100,
);
const seeds = [
  [Int32Array.of(5), {}],
  [Int32Array.from({ length: 400 }, (_, i) => i + (scrambled(i) % 5)), { blockSize: 4 }],
  [Uint8Array.from({ length: 3500 }, (_, i) => i % 3), { window: 2, blockSize: 1024 }],
  [Int16Array.from({ length: 300 }, (_, i) => scrambled(i)), { window: 128, blockSize: 100 }],
  [BigInt64Array.from({ length: 80 }, (_, i) => BigInt(scrambled(i)) << 54n), { window: 4, blockSize: 9 }],
  [Float64Array.from({ length: 1000 }, (_, i) => (scrambled(i) % 9) * Math.PI), {}],
  [Float32Array.from({ length: 100 }, (_, i) => Math.tan(i)), {}],
  [
    [
      { name: 'a', values: decimals },
      { name: 'b', values: [1, 2, 3] },
    ],
    { blockSize: 16 },
  ],
  [new Int8Array(65_560), { shardSize: 65_536, blockSize: 1000 }],
];
mkdirSync(corpus, { recursive: true });
for (const [i, [input, options]] of seeds.entries())
  await OrderIndex.buildFile(input, join(corpus, `seed-${i}`), options);

// Segments: shards of several types in one file, leads, a removed series, and a segment with no shard.
const base = await OrderIndex.build([
  { name: 'a', values: Int16Array.from({ length: 2400 }, (_, i) => i % 7) },
  { name: 'b', values: Int16Array.of(1, 2, 3) },
]);
const ticks = Array.from({ length: 2400 }, (_, i) => i);
const timed = await OrderIndex.build([{ name: 'a', values: ticks.map((i) => i % 7), times: ticks }]);
const grownSeeds = [
  await base.append([{ name: 'a', values: Int16Array.of(9) }]),
  await (await base.append([{ name: 'a', values: decimals }])).remove('b'),
  await base.append([{ name: 'c', values: [] }]),
  // Cuts: a reading, a cut at a front, a lead that outlasts its values, and a cut at a back.
  await OrderIndex.build([1, 3, 2], { reading: { zone: 'UTC' } }),
  await base.trim({ keep: 2000 }),
  await (await base.append([{ name: 'b', values: Int16Array.of(4, 5) }])).trim({ keep: 3, series: 'b' }),
  await timed.append([{ name: 'a', values: [0.5], times: [2390] }], { existing: 'replace' }),
];
for (const [i, index] of grownSeeds.entries()) await index.save(join(corpus, `seed-grown-${i}`));
// Every format as it was first written. The loader leaves the log to TypeScript, which test/store/log-damage covers.
for (const name of [1, 2, 3, 4].map((format) => `format-${format}.smi`))
  copyFileSync(join(root, 'test/fixtures', name), join(corpus, name));

// No input is over 16 KB, so one allocation of 16 MB is out of proportion, and ten seconds is an endless walk.
const limits = [
  '-max_len=16000',
  '-malloc_limit_mb=16',
  '-timeout=10',
  `-max_total_time=${Number(process.argv[2] ?? 1200)}`,
];
run(join(folder, 'test/native/fuzz_index'), [corpus, ...limits, `-artifact_prefix=${folder}/`, '-print_final_stats=1']);
