import { spawnSync } from 'node:child_process';
import { join } from 'node:path';
import { gzipSync } from 'node:zlib';
import fc from 'fast-check';
import { expect, test } from 'vitest';
import wavefile from 'wavefile';
import { bytesOf, failure, npy, read, scratchFolder } from '../helpers.js';
import { edf, sheetRows, wfdbSamples, workbookParts, zip } from './writers.js';

const write = scratchFolder();
const RUNS = 60;

const sound = new wavefile.WaveFile();
sound.fromScratch(2, 8000, '24', [
  [1, 2],
  [3, 4],
]);
const signals = [{ label: 'A', values: [1, 2, 3, 4] }];

/** An archive's members are damaged before it is packed, since its checksums would stop the damage at the door. */
const SOUND_FILES: Record<string, Buffer | string | Record<string, Buffer | string>> = {
  'a.zip': zip({ 'a.csv': '1\n2\n'.repeat(9), 'b.npy': npy('<i2', '(1,)', new Uint8Array(2)) }),
  'a.xlsx': workbookParts({
    formats: ['d/m/yy'],
    strings: ['<t>v</t>'],
    sheets: {
      a: `<row r="1"><c r="B1" t="s"><v>0</v></c></row>${sheetRows([
        [[45_000, 1], 1],
        [[45_001, 1], 2],
      ])}`,
    },
  }),
  'wfdb.zip': {
    'r.hea': 'r/3 1 2 7 1:2:3 4/5/2006\ns 3\n~ 1\ns 3\n',
    's.hea': 's 1 2 3\ns.dat 310x1:0+0 -2(3)/mV\n',
    's.dat': wfdbSamples(310, [[1], [2], [3]]),
  },
  'a.edf': edf({ signals, records: 2, onsets: [0, 5], discontinuous: true }),
  'a.bdf': edf({ signals, bdf: true }),
  'a.wav': Buffer.from(sound.toBuffer()),
  'a.ts': '@timeStamps true\n@classLabel true a\n@data\n(2020-01-01,1),(2020-01-02,2):(1,3):a\n',
  'a.tsf': '@attribute series_name string\n@attribute t date\n@frequency 2_months\n@data\nT:2020-01-01 00-00-00:1,?\n',
  'a.arff':
    "@attribute t date 'yyyy-MM'\n@attribute c {a,b}\n@attribute v real\n@data\n2020-01,a,1\n{0 2020-02, 2 5}\n",
  'b.arff': "@attribute r relational\n@attribute v real\n@end r\n@attribute c {a,b}\n@data\n'1\\n2',a\n",
};

const edit = fc.record({
  place: fc.nat(),
  text: fc.constantFrom(
    '',
    '\0',
    '\xff',
    '\xff\xff\xff\x7f',
    '9',
    '99999999',
    '-1',
    '1e308',
    '0',
    '\n',
    ',',
    ':',
    '"',
    "'",
    '<',
    '{',
    '(',
    '\\',
    '\x1b',
  ),
  how: fc.constantFrom('overwrite', 'overwrite', 'overwrite', 'insert', 'cut'),
});

function damage(content: Buffer | string, edits: { place: number; text: string; how: string }[]): Buffer {
  return edits.reduce((bytes: Buffer, { place, text, how }) => {
    const at = Math.imul(place, 2_654_435_761) >>> 8;
    const [before, after] = [bytes.subarray(0, at % (bytes.length + 1)), bytes.subarray(at % (bytes.length + 1))];
    const rest = how === 'insert' ? after : after.subarray(how === 'cut' ? after.length : text.length || 1);
    return Buffer.concat([before, Buffer.from(text, 'latin1'), rest]);
  }, Buffer.from(content));
}

const READ_ALL = `
const { readSeries } = require(process.argv[1]);
(async () => {
  const outcomes = [];
  for (const [name, content] of JSON.parse(require('node:fs').readFileSync(process.argv[2], 'utf8'))) {
    const stream = (async function* () { yield Buffer.from(content, 'base64'); })();
    let outcome = 'sound';
    try {
      for await (const { values, times } of readSeries({ name, stream }, { allColumns: true })) {
        const inOrder = times?.every((time, at) => Math.abs(time) <= 8.64e15 && !(time < times[at - 1]));
        if (times && !(inOrder && times.length === values.length)) outcome = 'bad times';
      }
    } catch (error) {
      outcome = /^ERR_SMI_INPUT_/.test(error.code) && !/\\p{Cc}/u.test(error.message) ? 'coded' : error.stack;
    }
    outcomes.push(outcome);
  }
  console.log(JSON.stringify({ outcomes, megabytes: process.resourceUsage().maxRSS / 1024 }));
})();`;

test('a damaged file gives sound series or a coded error, in bounded time and memory', () => {
  const changes = fc.sample(fc.array(edit, { minLength: 1, maxLength: 3 }), { seed: 20_240_314, numRuns: RUNS });
  const files = Object.entries(SOUND_FILES).flatMap(([name, content]) =>
    [[], ...changes].map((edits, run) => {
      if (typeof content === 'string' || Buffer.isBuffer(content))
        return [name, damage(content, edits).toString('base64')];
      const part = Object.keys(content)[run % Object.keys(content).length];
      return [name, zip({ ...content, [part]: damage(content[part], edits) }, 0).toString('base64')];
    }),
  );
  const command = [
    '--max-old-space-size=100',
    '-e',
    READ_ALL,
    join(import.meta.dirname, '../../../dist/input'),
    write('files.json', JSON.stringify(files)),
  ];
  // The readers do not load the addon, and a sanitizer's own memory would count.
  const env = { ...process.env, LD_PRELOAD: '' };
  const { stdout, stderr } = spawnSync(process.execPath, command, { encoding: 'utf8', timeout: 100_000, env });
  expect(stderr).toBe('');
  const { outcomes, megabytes } = JSON.parse(stdout);
  Object.keys(SOUND_FILES).forEach((name, at) => {
    const [whole, ...damaged] = outcomes.slice(at * (RUNS + 1), (at + 1) * (RUNS + 1));
    expect([name, whole, ...new Set(damaged.filter((outcome: string) => outcome !== 'sound'))]).toEqual([
      name,
      'sound',
      'coded',
    ]);
  });
  expect(megabytes).toBeLessThan(1000);
}, 120_000);

const NUMBERS = bytesOf(Int32Array.from({ length: 160 }, (_, at) => at));

test.each([
  ['fLaC\0', /FLAC/],
  ['RIFF\0\0\0\0AVI ', /sound or video/],
  ['\xff\xd8\xff\xe0', /an image/],
  ['BZh41AY', /bzip2/],
  ['\x04\x22\x4d\x18', /LZ4/],
  ['\x80\x04\x95\x10\x01\0\0\0\0\0\0\x8c', /pickle/],
  [`${'\0'.repeat(512)}\x89HDF\r\n\x1a\n`, /HDF5/],
  ['TDSm\x0e\0\0\0', /TDMS/],
  ['\x1f\x8b\x08\0\0\0\0\0\0\x03\xff', /gzip data is cut short or damaged/],
])('a file that starts as case %# does is named, not read as raw numbers', async (start, message) => {
  const bytes = Buffer.from(NUMBERS);
  bytes.write(start, 'latin1');
  expect(await failure(read(bytes, {}, 'x.bin'))).toMatch(message);
  if (!message.source.includes('gzip')) expect((await read(bytes, {}, 'x.i32')).values).toHaveLength(160);
});

test.each(['mat', 'h5', 'pkl', 'orc', 'mp3', 'xls', 'xlsx', 'npz', 'wav', 'edf', 'bdf', 'tsf', 'ts', 'arff'])(
  'so is binary content that ends in .%s',
  async (ending) => {
    expect(await failure(read(NUMBERS, {}, `x.${ending}`))).toMatch(/^ERR_SMI_INPUT_FORMAT/);
    expect((await read(NUMBERS, { format: 'i32' }, `x.${ending}`)).values).toHaveLength(160);
  },
);

test('so is a file that was gzipped twice', async () => {
  expect(await failure(read(gzipSync(gzipSync(NUMBERS)), {}, 'x.gz'))).toMatch(/gzipped twice/);
});
