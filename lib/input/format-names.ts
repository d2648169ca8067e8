export const RAW_FORMATS = ['i8', 'u8', 'i16', 'u16', 'i32', 'u32', 'i64', 'u64', 'f32', 'f64'] as const;
export const FORMATS = [
  'csv',
  'json',
  'jsonl',
  'npy',
  'parquet',
  'arrow',
  'xlsx',
  'zip',
  'wfdb',
  'edf',
  'wav',
  'ts',
  'tsf',
  'arff',
  ...RAW_FORMATS,
] as const;

export type RawFormat = (typeof RAW_FORMATS)[number];
export type Format = (typeof FORMATS)[number];

/** A file's or a folder's path, `'-'` for standard input, or bytes under a name whose ending tells their format. */
export type Source = string | { name: string; stream: AsyncIterable<Uint8Array> };
