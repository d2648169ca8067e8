// The paper's Tables 1 and 2: size over the raw int32 bytes.
import { spawn } from 'node:child_process';

import { OrderIndex } from 'order-preserving-index';

import { goal, table } from '../measure.mjs';

async function packedShare(program, values) {
  const child = spawn(program, ['-9', '-c'], { stdio: ['pipe', 'pipe', 'inherit'] });
  child.stdin.end(new Uint8Array(values.buffer, values.byteOffset, values.byteLength));
  let bytes = 0;
  for await (const chunk of child.stdout) bytes += chunk.length;
  return bytes / values.byteLength;
}

export async function run({ series, quick }) {
  const names = series.map(({ name }) => name);
  const rows = [];
  const totals = {};
  for (const blockSize of [32, 64, 96]) {
    for (const window of quick ? [6] : [3, 6, 9, 12]) {
      const cells = [];
      for (const { name, values } of series) {
        const index = await OrderIndex.build(values, { window, blockSize });
        const [total, csa, delta] = ['bytes', 'csaBytes', 'deltaBytes'].map(
          (part) => index.info[part] / values.byteLength,
        );
        index.close();
        cells.push(`${total.toFixed(3)} (${csa.toFixed(2)} + ${delta.toFixed(2)})`);
        if (window === 6 && blockSize === 64) totals[name] = total;
      }
      rows.push([`B=${blockSize}, q=${window}`, ...cells]);
    }
  }
  const packed = [];
  for (const { values } of series)
    packed.push(await Promise.all([packedShare('gzip', values), packedShare('xz', values)]));
  rows.push(...['gzip -9', 'xz -9'].map((label, i) => [label, ...packed.map((shares) => shares[i].toFixed(3))]));
  table('File size over raw size (csa + δ)', ['', ...names], rows);
  goal(
    'size at B=64 over gzip -9, worst series',
    Math.max(...names.map((name, i) => totals[name] / packed[i][0])),
    '<',
    1,
  );
}
