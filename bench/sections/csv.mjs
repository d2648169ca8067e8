// Reads a date,value file with our reader and with udsv, each in a process of its own so that peak memory is its own.
import { execFile } from 'node:child_process';
import { createReadStream } from 'node:fs';
import { open, rm } from 'node:fs/promises';
import { join } from 'node:path';
import { fileURLToPath } from 'node:url';
import { isDeepStrictEqual, promisify } from 'node:util';

import { goal, peakBytes, table } from '../measure.mjs';

const SELF = fileURLToPath(import.meta.url);
const START = Date.UTC(2000, 0, 1);
const MINUTE = 60_000;

/** A seeded random walk in cents, one row a minute. Gives what a reader must find. */
async function writeWalk(path, rows) {
  const file = await open(path, 'w');
  let [seed, cents, sum, text] = [1, 1_000_000, 0, 'date,value\n'];
  for (let row = 0; row < rows; row++) {
    seed = (seed * 48_271) % 2_147_483_647;
    cents += (seed % 41) - 20;
    sum += cents / 100;
    text += `${new Date(START + row * MINUTE).toISOString().slice(0, 19)}Z,${(cents / 100).toFixed(2)}\n`;
    if (text.length > 1 << 20 || row === rows - 1) {
      await file.write(text);
      text = '';
    }
  }
  await file.close();
  return { rows, sum, lastTime: START + (rows - 1) * MINUTE };
}

const READERS = {
  async smi(path) {
    const { readSeries } = await import('order-preserving-index/input');
    return (await readSeries(path).next()).value;
  },

  // The same job: typed values and times, streamed. It is told the length, which our reader is not.
  async udsv(path, rows) {
    const { inferSchema, initParser } = await import('udsv');
    const [values, times] = [new Float64Array(rows), new Float64Array(rows)];
    let [parser, length] = [undefined, 0];
    const onRow = ([date, value]) => {
      times[length] = date.getTime();
      values[length++] = value;
    };
    for await (const text of createReadStream(path, 'utf8')) {
      parser ??= initParser(inferSchema(text));
      parser.chunk(text, parser.typedArrs, onRow);
    }
    parser.end();
    return { values: values.subarray(0, length), times: times.subarray(0, length) };
  },
};

async function measure(reader, path, rows) {
  const start = performance.now();
  const { values, times } = await READERS[reader](path, rows);
  const seconds = (performance.now() - start) / 1000;
  const found = { rows: values.length, sum: values.reduce((sum, value) => sum + value, 0), lastTime: times.at(-1) };
  return { found, rowsPerSecond: rows / seconds, peakBytes: peakBytes() };
}

export async function run({ quick, folder }) {
  const rows = quick ? 1_000_000 : 10_000_000;
  const path = join(folder, 'walk.csv');
  const expected = await writeWalk(path, rows);
  const figures = [];
  for (const reader of Object.keys(READERS)) {
    const { stdout } = await promisify(execFile)(process.execPath, [SELF, reader, path, String(rows)]);
    const measured = JSON.parse(stdout);
    if (!isDeepStrictEqual(measured.found, expected)) throw new Error(`${reader} misread the file: ${stdout}`);
    figures.push([reader, measured.rowsPerSecond / 1e6, measured.peakBytes / 1e6]);
  }
  await rm(path);
  table(`Reading a date,value CSV of ${rows / 1e6} million rows`, ['', 'million rows a second', 'peak MB'], figures);
  goal('million CSV rows a second', figures[0][1], '≥', 2);
}

if (process.argv[1] === SELF) {
  const [reader, path, rows] = process.argv.slice(2);
  console.log(JSON.stringify(await measure(reader, path, Number(rows))));
}
