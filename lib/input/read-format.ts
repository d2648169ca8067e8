import { readZip } from './archives/zip.js';
import { readArrow } from './binary/arrow.js';
import { readNpy } from './binary/npy.js';
import { readParquet } from './binary/parquet.js';
import { readRaw } from './binary/raw.js';
import { readArff } from './datasets/arff.js';
import { readTs } from './datasets/ts.js';
import { readTsf } from './datasets/tsf.js';
import { readEdf } from './recordings/edf.js';
import { readWav } from './recordings/wav.js';
import { readWfdb } from './recordings/wfdb.js';
import { readCsv } from './text/csv.js';
import { readJson } from './text/json.js';
import type { Format, Found } from './formats.js';
import type { InputFile } from './source.js';

type Read = Iterable<Found> | AsyncIterable<Found>;

/** A reader leaves `name` empty where the series is the whole file. */
export function readFormat(file: InputFile, format: Format): Read | Promise<Read> {
  switch (format) {
    case 'csv':
      return readCsv(file);
    case 'json':
    case 'jsonl':
      return readJson(file, format);
    case 'npy':
      return readNpy(file);
    case 'parquet':
      return readParquet(file);
    case 'arrow':
      return readArrow(file);
    case 'wfdb':
      return readWfdb(file);
    case 'edf':
      return readEdf(file);
    case 'wav':
      return readWav(file);
    case 'xlsx':
    case 'zip':
      return readZip(file);
    case 'ts':
      return readTs(file);
    case 'tsf':
      return readTsf(file);
    case 'arff':
      return readArff(file);
    default:
      return readRaw(file, format);
  }
}
