import type { Format } from '../format-names.js';
import type { Found, InputFile } from '../source.js';

/** A reader leaves `name` empty where the series is the whole file. */
export async function readFormat(file: InputFile, format: Format): Promise<Iterable<Found> | AsyncIterable<Found>> {
  switch (format) {
    case 'csv':
      return (await import('./text/csv.js')).readCsv(file);
    case 'json':
    case 'jsonl':
      return (await import('./json/json.js')).readJson(file, format);
    case 'npy':
      return (await import('./binary/npy.js')).readNpy(file);
    case 'parquet':
      return (await import('./binary/parquet.js')).readParquet(file);
    case 'arrow':
      return (await import('./binary/arrow.js')).readArrow(file);
    case 'wfdb':
      return (await import('./recordings/wfdb.js')).readWfdb(file);
    case 'edf':
      return (await import('./recordings/edf.js')).readEdf(file);
    case 'wav':
      return (await import('./recordings/wav.js')).readWav(file);
    case 'xlsx':
    case 'zip':
      return (await import('./archives/zip.js')).readZip(file);
    case 'ts':
      return (await import('./datasets/ts.js')).readTs(file);
    case 'tsf':
      return (await import('./datasets/tsf.js')).readTsf(file);
    case 'arff':
      return (await import('./datasets/arff.js')).readArff(file);
    default:
      return (await import('./binary/raw.js')).readRaw(file, format);
  }
}
