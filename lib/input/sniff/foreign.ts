// Formats that cannot be read. Each is named in an error, so that its bytes are never taken for raw numbers.

const UNPACK = 'Unpack it first, or pipe it in and give - as the input.';
const EXPORT = 'Export the data as CSV or Parquet.';
const TO_WAV = 'Convert it to WAV.';
const TO_EDF = 'Convert it to EDF, or export the data as CSV.';

/** A signature is long enough that raw numbers do not start with it by chance. */
type Foreign = readonly [what: string, advice: string, endings: string, signature?: RegExp];

/* eslint-disable no-control-regex */
const FOREIGN: readonly Foreign[] = [
  ['packed with xz', UNPACK, 'xz txz lzma', /^\xfd7zXZ\0/],
  ['packed with Zstandard', UNPACK, 'zst zstd', /^\x28\xb5\x2f\xfd/],
  ['packed with bzip2', UNPACK, 'bz2 tbz2', /^BZh[1-9](1AY|\x17rE)/],
  ['packed with LZ4', UNPACK, 'lz4', /^\x04\x22\x4d\x18/],
  ['packed with lzip', UNPACK, 'lz', /^LZIP\x01/],
  ['packed with LZO', UNPACK, 'lzo', /^\x89LZO/],
  ['packed with Snappy', UNPACK, 'snappy sz', /^(\xff\x06\0\0sNaPpY|\x82SNAPPY)/],
  ['packed with Brotli', UNPACK, 'br'],
  ['packed with compress', UNPACK, '', /^\x1f\x9d\x90[\t-~]/],
  ['a 7-Zip archive', UNPACK, '7z', /^7z\xbc\xaf/],
  ['a RAR archive', UNPACK, 'rar', /^Rar!\x1a/],
  ['a tar archive', 'Unpack it first.', 'tar tgz', /^.{256}\0ustar/s],
  ['a part of a split zip archive', 'Unpack it first.', 'z01', /^PK\x07\x08/],
  [
    'an old or encrypted Excel or Office file',
    'Save it as xlsx with no password, or as CSV.',
    'xls doc',
    /^\xd0\xcf\x11\xe0/,
  ],
  ['an HDF5 file', EXPORT, 'h5 hdf5 he5 nwb', /\x89HDF\r\n\x1a\n|^\x89HDF/],
  ['an HDF4 file', EXPORT, 'hdf h4', /^\x0e\x03\x13\x01/],
  ['a NetCDF file', EXPORT, 'nc nc4 cdf', /^CDF[\x01\x02\x05]/],
  ['a GRIB file', EXPORT, 'grib grib2 grb grb2', /^GRIB...[\x01\x02]/s],
  ['a FITS file', EXPORT, 'fits fts', /^SIMPLE {2}= {20}T/],
  ['a MATLAB file', EXPORT, 'mat', /^MATLAB \d\.\d MAT-file/],
  [
    'a Python pickle',
    EXPORT,
    'pkl pickle joblib',
    /^\x80([\x04\x05]\x95....\0{4}[\x8c\]}(]|[\x02\x03](c[\w.]{4}|[\]}]q\0))/s,
  ],
  ['an R data file', EXPORT, 'rds rdata rda fst', /^(RD[XB][23]\n|X\n\0\0\0[\x02\x03])/],
  ['a Stata file', EXPORT, 'dta', /^<stata_dta>/],
  ['an SPSS file', EXPORT, 'sav zsav', /^\$FL[23]@\(#\)/],
  ['a SAS file', EXPORT, 'sas7bdat xpt', /^(\0{12}\xc2\xea\x81\x60|HEADER RECORD\*{7})/],
  ['an SQLite database', EXPORT, 'sqlite sqlite3', /^SQLite format 3\0/],
  ['a DuckDB database', EXPORT, 'duckdb', /^.{8}DUCK.\0{7}/s],
  ['a database', EXPORT, 'db dbf mdb accdb rrd wsp tsm'],
  ['an ORC file', EXPORT, 'orc'],
  ['an Avro file', EXPORT, 'avro', /^Obj\x01/],
  ['serialized objects', EXPORT, 'msgpack bson cbor pb tfrecord safetensors pt pth'],
  ['a Feather file of version 1', 'Save it as version 2.', '', /^FEA1.*\0/s],
  ['an encrypted Parquet file', 'Save it without encryption.', '', /^PARE.*\0/s],
  ['a LabVIEW TDMS file', EXPORT, 'tdms', /^TDSm.\0\0\0/s],
  ['an ASAM MDF file', EXPORT, 'mf4 mdf', /^MDF {5}\d\.\d/],
  ['a FIT activity file', EXPORT, 'fit', /^[\x0c\x0e].{7}\.FIT/s],
  ['a seismic data file', EXPORT, 'mseed miniseed sac segy sgy', /^\d{6}[DRQM][ \0][A-Z\d ]{12}[\x00-\xff]{2}[\0\x01]/],
  ['a ROOT file', EXPORT, 'root', /^root\0/],
  ['a GDF recording', TO_EDF, 'gdf', /^GDF \d\.\d\d/],
  ['an Axon recording', TO_EDF, 'abf', /^ABF2\0/],
  ['a recording in a format of its own', TO_EDF, 'fif xdf acq cnt set', /^XDF:[\x01\x04\x08]/],
  ['a DICOM file', EXPORT, 'dcm', /^.{128}DICM\x02\0/s],
  ['a FLAC sound file', TO_WAV, 'flac', /^fLaC[\0\x80]/],
  ['an Ogg sound file', TO_WAV, 'ogg oga opus', /^OggS\0/],
  ['an MP3 sound file', TO_WAV, 'mp3', /^ID3[\x02-\x04]\0/],
  ['an AIFF sound file', TO_WAV, 'aif aiff aifc', /^FORM....AIF[FC]/s],
  [
    'a sound or video file',
    TO_WAV,
    'au caf w64 aac m4a wma mp4 mov avi mkv webm',
    /^(RIFF.*\0|\.snd\0|caff\0|riff\x2e\x91|\0\0\0.ftyp|\x1a\x45\xdf\xa3)/s,
  ],
  ['a PDF document', EXPORT, 'pdf', /^%PDF-/],
  [
    'an image',
    EXPORT,
    'png jpg jpeg gif bmp tif tiff webp ico',
    /^(\x89PNG|\xff\xd8\xff[\xdb\xe0\xe1]|GIF8[79]a|II\*\0\x08\0\0\0|MM\0\*\0\0\0\x08)/,
  ],
  ['a program', 'Give a file of data.', 'exe dll so node wasm', /^(\x7fELF[\x01\x02]|MZ\x90\0\x03\0|\0asm\x01)/],
];
/* eslint-enable no-control-regex */

const BY_ENDING = new Map(
  FOREIGN.flatMap((foreign) => (foreign[2].match(/\w+/g) ?? []).map((ending) => [ending, foreign])),
);

/** `start` has a character for each byte. */
export function foreignByStart(start: string): string | undefined {
  const found = FOREIGN.find(([, , , signature]) => signature?.test(start));
  return found && `this is ${found[0]}. ${found[1]}`;
}

export function foreignByEnding(ending: string): string | undefined {
  const found = BY_ENDING.get(ending);
  return found && `by its ending, this is ${found[0]}. ${found[1]} Pass --format if it holds raw numbers.`;
}
