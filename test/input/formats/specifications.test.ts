import { dirname } from 'node:path';
import * as arrow from '@uwdata/flechette';
import { parquetWriteBuffer } from 'hyparquet-writer';
import { describe, expect, test } from 'vitest';
import { withWriterTypes } from '../../../lib/input/formats/binary/parquet-writer-types.js';
import { INT96 } from '../../../lib/input/formats/binary/parquet-types.js';
import { Report } from '../../../lib/input/report.js';
import { bytesOf, failure, npy, read, readFrom, scratchFolder } from '../helpers.js';
import { byName, zip } from './writers.js';

const write = scratchFolder();

describe('ARFF', () => {
  const arff = (type, rows, options = {}) =>
    read(
      `# about\n@relation r\n@attribute a ${type}\n@attribute v real\n@data % rows\n${rows.join('\n')}\n`,
      options,
      'a.arff',
    );

  test.each(['{#1,b}', 'string'])('# starts a value of type %s', async (type) => {
    expect((await arff(type, ['#1,5', '% note', 'b,6', '#1,7'])).values).toEqual([5, 6, 7]);
  });

  test('# before a number is a comment, with a notice', async () => {
    const result = await arff('real', ['1,5', '# note', '2,6'], { column: 'v' });
    expect(result).toMatchObject({ values: [5, 6], notices: expect.stringMatching(/line 7: lines that start with #/) });
  });

  test.each([
    ['yy.MM.dd', '24.03.11', '2024-03-11'],
    ['yyMMdd', '991231', '1999-12-31'],
    ['MM.dd.yyyy hh:mm a', '03.04.2024 12:05 AM', '2024-03-04T00:05:00'],
    ['MM.dd.yyyy K:mma', '03.04.2024 1:05pm', '2024-03-04T13:05:00'],
    ['yyyy-MM-dd kk', '2024-03-04 24', '2024-03-04'],
    ['YYYY-MM-DD hh:mm', '2024-03-04 13:00', '2024-03-04T13:00:00'],
    ['yyyy-DDD', '2024-061', '2024-03-01'],
    ['yy-MMM-dd', '24-Mar-11', '2024-03-11'],
    ['MM.dd.yyyy HH:mm Z', '03.04.2024 09:00 -0500', '2024-03-04T14:00:00'],
    ["yyyy-MM-dd'T'HH:mm:ssXXX", '2024-03-04T09:00:00Z', '2024-03-04T09:00:00'],
    ['EEE MMM dd HH:mm:ss zzz yyyy', 'Mon Mar 04 09:00:00 EST 2024', '2024-03-04T14:00:00'],
    ["yyyy/M/d h 'o''clock' a", "2024/3/4 9 o'clock PM", '2024-03-04T21:00:00'],
  ])('the pattern %s', async (pattern, text, time) => {
    expect((await arff(`date "${pattern}"`, [`"${text}",1`])).times).toEqual([time]);
  });

  test('digits that do not fit the pattern are no time', async () => {
    expect(await failure(arff('date yyMMdd', ['241345,1', '240301,2']))).toMatch(/INPUT_TIME.*241345/);
  });

  test.each(['yyyy-ww', 'yyyy-FF'])('%s is refused by name, and the advice gives the values', async (pattern) => {
    const [type, rows] = [`date "${pattern}"`, ['2024-05,5', '2024-04,6']];
    for (const options of [{}, { time: 'a' }]) {
      expect(await failure(arff(type, rows, options))).toMatch(/INPUT_TIME.*date pattern.*pass --time none/);
    }
    expect(await arff(type, rows, { time: false })).toMatchObject({ values: [5, 6], times: undefined });
  });
});

describe("types in Arrow's schema", () => {
  const streamOf = (fields, columns) =>
    Buffer.from(arrow.tableToIPC(new arrow.Table({ fields }, columns), { format: 'stream' }));
  const keysOf = (stream) => [
    { key: 'ARROW:schema', value: stream.subarray(0, 8 + stream.readUInt32LE(4)).toString('base64') },
  ];

  test.each([
    ['M', 648, '2024-01-01'],
    ['M', -1, '1969-12-01'],
    ['Y-DEC', 54, '2024-01-01'],
    ['A-JUN', 54, '2023-07-01'],
    ['Q-DEC', 217, '2024-04-01'],
    ['Q-MAR', 216, '2023-04-01'],
    ['W-SUN', 2819, '2024-01-01'],
    ['W-SAT', 2818, '2023-12-31'],
    ['B', 2, '1970-01-05'],
    ['D', 19_723, '2024-01-01'],
    ['h', 25, '1970-01-02T01:00:00'],
    ['15min', 30, '1970-01-01T00:30:00'],
    ['s', 61, '1970-01-01T00:01:01'],
  ])('a period of %s stands for its start', async (freq, count, time) => {
    const metadata = new Map([
      ['ARROW:extension:name', 'pandas.period'],
      ['ARROW:extension:metadata', JSON.stringify({ freq })],
    ]);
    const stream = streamOf(
      [arrow.field('p', arrow.int64(), true, metadata), arrow.field('v', arrow.float64())],
      [arrow.columnFromArray([BigInt(count)], arrow.int64()), arrow.columnFromArray([1.5], arrow.float64())],
    );
    const columnData = [
      { name: 'p', data: [BigInt(count)], type: 'INT64' },
      { name: 'v', data: [1.5], type: 'DOUBLE' },
    ];
    const parquet = Buffer.from(parquetWriteBuffer({ columnData, kvMetadata: keysOf(stream) } as never));
    expect(await read(stream, {}, 'a.arrows')).toMatchObject({ values: [1.5], times: [time] });
    expect(await read(parquet, {}, 'a.parquet')).toMatchObject({ values: [1.5], times: [time], notices: '' });
  });

  test.each([
    ['parquet-cpp-arrow', null, true],
    ['parquet-cpp-arrow', 'Asia/Tokyo', false],
    ['impala', undefined, true],
    ['parquet-mr version 1.13', undefined, false],
  ])('INT96 from %s in the zone %s takes --zone, or says why not', async (created_by, zone, local) => {
    const type = arrow.timestamp(arrow.TimeUnit.MILLISECOND, zone);
    const stream = streamOf([arrow.field('t', type)], [arrow.columnFromArray([0], type)]);
    const metadata = { created_by, key_value_metadata: zone === undefined ? [] : keysOf(stream) };
    const notices: string[] = [];
    const file = { options: { zone: 'Europe/Berlin' }, report: new Report('a', (text) => notices.push(text)) };
    const [field] = await withWriterTypes([{ name: 't', type: INT96, path: [0] }], metadata as never, file as never);
    expect([field.type.local, /--zone does not move/.test(notices.join())]).toEqual([local, !local]);
  });
});

test.each([
  ['Delta Lake', '_delta_log/00000000000000000000.json'],
  ['Iceberg', 'metadata/v1.metadata.json'],
  ['Hudi', '.hoodie/hoodie.properties'],
])('a table of %s is refused by name, in a folder or an archive', async (name, log) => {
  const folder = dirname(write(`${name}/part-0.csv`, 'v\n1\n'));
  write(`${name}/${log}`, '{}');
  for (const reading of [
    () => readFrom(folder),
    () => read(zip({ 'part-0.csv': 'v\n1\n', [log]: '{}' }), {}, 'lake.zip'),
  ])
    expect(await failure(reading())).toMatch(RegExp(`INPUT_FORMAT.*${name} table.*Export it`));
});

test.each(['<U1', '|S4', '|O', '<M8[D]'])('an array of %s in an npz is left out, or refused if alone', async (type) => {
  const labels = { 'labels.npy': npy(type, '(1,)', Buffer.alloc(8)) };
  const result = await read(zip({ ...labels, 'x.npy': npy('<i2', '(2,)', bytesOf(Int16Array.of(1, 2))) }), {}, 'a.npz');
  expect(byName(result)).toEqual({ x: [1, 2] });
  expect(result.notices).toMatch(/left out.*"labels.npy"/);
  expect(await failure(read(zip(labels), {}, 'a.npz'))).toMatch(/the array holds values of type/);
});

test.each([2, 3, 5])('%d wrapped JSON samples go before a list of properties', async (count) => {
  const values = Array.from({ length: count }, (_, at) => at + 0.5);
  const site = (name) => ({
    name,
    properties: ['ST', '23', '7'].map((value) => ({ name: 'code', value })),
    values: [{ value: values.map((value, at) => ({ value: String(value), flags: ['P'], at: `2024-03-1${at}` })) }],
  });
  const text = JSON.stringify({ notes: [{ title: 'x' }, { title: 'y' }], sites: [site('a'), site('b')] });
  for (const options of [{}, { allColumns: true }, { jsonPath: 'sites' }, { jsonPath: 'sites', column: 'values' }]) {
    const result = await read(text, options, 'a.json');
    expect([byName(result), result.times![0]]).toEqual([{ a: values, b: values }, '2024-03-10']);
  }
});

test('a .tsf series may start as a comment does', async () => {
  const text = '@relation r\n@attribute series_name string\n@data\n% a note\n%idle:1,2\n';
  expect(byName(await read(text, {}, 'a.tsf'))).toEqual({ '%idle': [1, 2] });
});

test("Arrow's local midnights are dates", async () => {
  const types = { day: arrow.timestamp(arrow.TimeUnit.MILLISECOND, 'Asia/Tokyo'), v: arrow.float64() };
  const table = arrow.tableFromArrays(
    { day: [Date.UTC(2024, 0, 1, 15), Date.UTC(2024, 0, 2, 15)], v: [1, 2] },
    { types },
  );
  expect((await read(arrow.tableToIPC(table, {})!, {}, 'a.arrow')).times).toEqual(['2024-01-02', '2024-01-03']);
});
