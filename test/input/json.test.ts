import { expect, test } from 'vitest';
import type { ReadOptions } from '../../lib/input/index.js';
import { failure, read, valuesOf } from './helpers.js';

const [A, B] = ['2024-01-01', '2024-01-02'];

test.each<[string, ReadOptions?]>([
  [`[{"date":"${A}","v":1},{"v":"2","date":"${B}","note":"]\\"}"}]`],
  [`{"date":"${B}","v":2}\n{"date":"${A}","v":1}\n`],
  [`["${A}",1]\n["${B}",2]\n`],
  [`[["day","v"],["${A}",1],["${B}",2]]`, { column: 'v' }],
  ['[[1704067200000,"1","7"],[1704153600000,"2","8"]]', { column: 2 }],
  [`[{"t":"${A}","bid":{"usd":1,"eur":5}},{"t":"${B}","bid":{"usd":2,"eur":6}}]`, { column: 'bid.usd' }],
  [`{"count":2,"rows":[{"as_of":"${B}","date":"${A}","v":1},{"as_of":"${B}","date":"${B}","v":2}]}`],
  [`{"lat":1.5,"daily":{"time":["${A}","${B}"],"v":[1,2]}}`],
  ['{"result":[{"timestamp":[1704067200,1704153600],"quote":[{"low":[0,0],"close":[1,2]}]}]}', { column: 'close' }],
  [
    `{"Meta":{"a":"b"},"Series":{"${B}":{"1. open":"9","4. close":"2"},"${A}":{"1. open":"9","4. close":"1"}}}`,
    { column: 'close' },
  ],
  ['{"close":{"1704067200000":1,"1704153600000":2}}'],
  [`{"columns":["v"],"index":["${A}","${B}"],"data":[[1],[2]]}`],
  [`{"a":[["${A}",8],["${B}",9]],"b":[["${A}",1],["${B}",2]]}`, { jsonPath: 'b' }],
  [`[{"page":1},[{"date":"${A}","v":1},{"date":"${B}","v":2}]]`, { jsonPath: '1' }],
])('reads %s', async (text, options) => {
  for (const name of ['data.json', 'data']) {
    expect(await read(text, options, name)).toMatchObject({ values: [1, 2], times: [A, B] });
  }
});

test.each<[string, unknown[]]>([
  ['[]', []],
  ['[5]', [5]],
  ['[1.5, null, NaN, -Infinity, 2e3]', [1.5, NaN, NaN, -Infinity, 2000]],
  ['[{"v":NaN},{},{"v":0.30000000000000004}]', [NaN, NaN, 0.30000000000000004]],
  ['[{"v":9007199254740993},{"v":1}]', [9007199254740993n, 1n]],
  ['{"v":{"0":4,"1":3}}', [4, 3]],
])('values of %s', async (text, values) => {
  expect((await read(text, {}, 'data.json')).values).toEqual(values);
});

test('reads an array a series', async () => {
  const { series } = await read('[[1,2,3],[4,5]]', { rows: true }, 'data.json');
  expect(series.map(valuesOf)).toEqual([
    [1, 2, 3],
    [4, 5],
  ]);
});

test.each<[string, RegExp]>([
  ['[1,\n2', /FORMAT data.json, line 2: .*ends too early/],
  ['[1 2]', /a comma is missing/],
  ['[1,,2]', /a value is missing/],
  ['[{"v":1},\n{"v":\n2,}]', /FORMAT data.json, line 3/],
  ['[{"v":1},\n{"v":1},\n{"v":"x"}]', /VALUE data.json, line 3: "x"/],
  ['[1,2,[3]]', /found an array where a plain value/],
  ['{"a":[[1],[2]],"b":[[3],[4]]}', /AMBIGUOUS .*"a", "b".*--json-path/],
  ['{"error":"no such symbol"}', /VALUE .*"no such symbol"/],
  ['['.repeat(65), /LIMIT .*64 deep/],
])('refuses %s', async (text, message) => {
  expect(await failure(read(text, {}, 'data.json'))).toMatch(message);
});
