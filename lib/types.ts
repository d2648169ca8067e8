export type TypedArray =
  | Int8Array
  | Uint8Array
  | Uint8ClampedArray
  | Int16Array
  | Uint16Array
  | Int32Array
  | Uint32Array
  | Float32Array
  | Float64Array
  | BigInt64Array
  | BigUint64Array;

export type ValueType =
  | 'int8'
  | 'uint8'
  | 'uint8clamped'
  | 'int16'
  | 'uint16'
  | 'int32'
  | 'uint32'
  | 'float32'
  | 'float64'
  | 'int64'
  | 'uint64';

/** NaN and null are gaps. */
export type Values = readonly (number | null)[] | TypedArray;

/** 1 to 65,536 values, none missing. Only their relative order matters. */
export type Pattern = Values | readonly (number | bigint)[];

export interface Series {
  /** Unique within an index. */
  name: string;
  values: Values;
  /** One for each value, never falling: milliseconds since 1970, UTC. */
  times?: Float64Array;
  /** This is the next piece of the series before it, so a long series need not be in memory at once. */
  continues?: boolean;
}

export type Input = Values | Iterable<Series> | AsyncIterable<Series>;

export interface AbortOptions {
  signal?: AbortSignal;
}

export interface OpenOptions extends AbortOptions {
  /** Expand the suffix array and the values in memory: faster, at up to 8.5 more bytes a value for 32-bit data. */
  resident?: boolean;
  /** How many threads may work for this index at once. Default: one a core. */
  threads?: number;
}

export interface BuildProgress {
  stage: 'read' | 'encode' | 'sort' | 'assemble' | 'done';
  /** Values taken from the input so far. */
  read: number;
  /** Values in finished shards. */
  indexed: number;
  /** The input's length, once it is known. */
  total?: number;
}

export interface BuildOptions extends OpenOptions {
  /** The paper's q, 2 to 128. Default 6. */
  window?: number;
  /** The paper's B, 4 to 1024. Default 32. */
  blockSize?: number;
  /** Values in a shard, 2^16 to 2^27. Default 2^26. Smaller shards build in less memory and search slower. */
  shardSize?: number;
  onProgress?: (progress: BuildProgress) => void;
}

export type BuildFileOptions = Omit<BuildOptions, 'resident'>;

/** `'equal'`: equal values match only equal values. `'position'`: the later of two equal values is the greater. */
export type Ties = 'equal' | 'position';

export interface SearchOptions extends AbortOptions {
  /** Stop at this many matches: the first ones. */
  limit?: number;
  /** `false` keeps, from left to right, each match that starts after the last kept one ends. */
  overlap?: boolean;
  ties?: Ties;
}

export interface SeriesInfo {
  readonly name: string;
  /** The position of its first value. */
  readonly start: number;
  /** Gaps included. */
  readonly length: number;
  readonly hasTimes: boolean;
}

export interface Place {
  series: string;
  offset: number;
  time?: number;
}

/** What an index file holds. */
export interface FileInfo {
  /** Gaps included. */
  length: number;
  gaps: number;
  /** The kind of array that `extract` returns. */
  type: ValueType;
  window: number;
  blockSize: number;
  shards: number;
  series: readonly SeriesInfo[];
  formatVersion: number;
  /** The size of the file. */
  bytes: number;
  /** The share of `bytes` in the suffix arrays of the order component. */
  csaBytes: number;
  /** The share of `bytes` in the δ component. */
  deltaBytes: number;
}

export interface IndexInfo extends FileInfo {
  /** Memory held now. */
  memoryBytes: number;
  resident: boolean;
  threads: number;
  kernel: 'avx512' | 'avx2' | 'portable';
}

export interface Explanation {
  /** `verify`: check each candidate. `proven`: the order component alone settles it. `scan`: read every value. */
  strategy: 'verify' | 'proven' | 'scan';
  /** Rows left after the paper's Phase 1. */
  phase1: number;
  /** Rows left after Phase 2. */
  phase2: number;
  matches: number;
}
