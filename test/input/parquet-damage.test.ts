import { parquetWriteBuffer } from 'hyparquet-writer';
import { expect, test } from 'vitest';
import { failure, read } from './helpers.js';

const data = Array.from({ length: 40 }, (_, row) => (row % 13 === 5 ? null : Math.floor(row / 20)));
const file = Buffer.from(
  parquetWriteBuffer({ columnData: [{ name: 'v', data, type: 'INT32' }], codec: 'UNCOMPRESSED' }),
);

test('a huge count at any place in a Parquet file is read past or refused', async () => {
  for (let at = 4; at < file.length - 9; at++) {
    const damaged = Buffer.from(file);
    damaged.set([0xfe, 0xff, 0xff, 0xff, 0x07], at);
    expect(await failure(read(damaged, {}, 'x.parquet'))).toMatch(/^(no error|ERR_SMI_INPUT_)/);
  }
});

test('nested columns do not stop the others from being read', async () => {
  const columnData = [
    { name: 'v', data: [1, 2] },
    { name: 'tags', data: [[1], [2, 3]] },
  ];
  const schema = [
    { name: 'root', num_children: 2 },
    { name: 'v', type: 'INT32', repetition_type: 'REQUIRED' },
    { name: 'tags', converted_type: 'LIST', repetition_type: 'OPTIONAL', num_children: 1 },
    { name: 'list', repetition_type: 'REPEATED', num_children: 1 },
    { name: 'element', type: 'INT32', repetition_type: 'OPTIONAL' },
  ] as const;
  const nested = new Uint8Array(parquetWriteBuffer({ columnData, schema: [...schema] }));
  expect((await read(nested, {}, 'x.parquet')).values).toEqual([1, 2]);
});

test('a row group that has one column twice is refused', async () => {
  const columnData = [
    { name: 'first', data: [new Date(0), new Date(1000)], type: 'TIMESTAMP' },
    { name: 'other', data: [1.5, 2.5], type: 'DOUBLE' },
  ];
  const bytes = Buffer.from(parquetWriteBuffer({ columnData, codec: 'UNCOMPRESSED' }));
  expect((await read(bytes, {}, 'x.parquet')).values).toEqual([1.5, 2.5]);
  bytes.write('first', bytes.lastIndexOf('other'));
  expect(await failure(read(bytes, {}, 'x.parquet'))).toMatch(/^ERR_SMI_INPUT_FORMAT.*each column exactly once/);
});

test('a huge count at any place in a column of lists is read past or refused', async () => {
  const schema = [
    { name: 'root', num_children: 1 },
    { name: 'v', converted_type: 'LIST', repetition_type: 'OPTIONAL', num_children: 1 },
    { name: 'list', repetition_type: 'REPEATED', num_children: 1 },
    { name: 'element', type: 'INT32', repetition_type: 'OPTIONAL' },
  ] as const;
  const columnData = [{ name: 'v', data: [data, null, [1]] }];
  const lists = Buffer.from(parquetWriteBuffer({ columnData, schema: [...schema], codec: 'UNCOMPRESSED' }));
  expect((await read(lists, {}, 'x.parquet')).series).toHaveLength(2);
  for (let at = 4; at < lists.length - 9; at++) {
    const damaged = Buffer.from(lists);
    damaged.set([0xfe, 0xff, 0xff, 0xff, 0x07], at);
    expect(await failure(read(damaged, {}, 'x.parquet'))).toMatch(/^(no error|ERR_SMI_INPUT_)/);
  }
});
