import { spawnSync } from 'node:child_process';
import { readFileSync } from 'node:fs';
import { join } from 'node:path';

import { expect, test } from 'vitest';

const root = join(import.meta.dirname, '../..');
const sourceOf = (name) => readFileSync(join(root, 'native/core/kernels', `${name}.cpp`), 'utf8');
const targetsOf = (kernel) => /SMI_TARGET_BEGIN\("(.*)"\)/.exec(sourceOf(`targets/${kernel}`))[1].split(',');

function kernelsOn(cpu) {
  const addon = process.env.SMI_ADDON ?? join(root, 'build/Release/smi.node');
  const script = `require(${JSON.stringify(addon)}).kernels().join()`;
  return spawnSync('qemu-x86_64', ['-cpu', cpu, process.execPath, '-p', script], { encoding: 'utf8' }).stdout.trim();
}

// QEMU has no AVX-512, so for that kernel only the source can be compared.
test.each(['avx2', 'avx512'])('every instruction set that the %s kernel is compiled for has a check', (kernel) => {
  const choice = sourceOf('kernels');
  const isChecked = (name) => choice.includes(`supports("${name}")`) || choice.includes(`bit_${name.toUpperCase()})`);
  expect(targetsOf(kernel).filter((name) => !isChecked(name))).toEqual([]);
});

const canEmulate = process.arch === 'x64' && !process.env.ASAN_OPTIONS && !spawnSync('qemu-x86_64', ['-version']).error;

test.skipIf(!canEmulate).each([
  ['Haswell', 'avx2,portable'],
  ['Haswell,-abm', 'portable'],
  ['Haswell,-popcnt', 'portable'],
])('an emulated %s runs %s', (cpu, kernels) => expect(kernelsOn(cpu)).toBe(kernels));
