// Writers for the formats that no package writes, each after its specification.
import { zipSync } from 'fflate';
import type { Content, Result } from '../helpers.js';

export function byName({ series }: Result): Record<string, unknown[]> {
  return Object.fromEntries(series.map(({ name, values }) => [name, [...values]]));
}

export function zip(files: Record<string, Content>, level: 0 | 6 = 6): Buffer {
  const entries = Object.entries(files).map(([name, content]) => [name, new Uint8Array(Buffer.from(content))]);
  return Buffer.from(zipSync(Object.fromEntries(entries), { level, mtime: new Date(2020, 0) }));
}

export interface Book {
  /** The XML of each sheet's rows. */
  sheets: Record<string, string>;
  /** A code, or the number of a built-in format, for each style from 1 on. */
  formats?: (string | number)[];
  strings?: string[];
  from1904?: boolean;
  hidden?: string;
}

export function workbookParts({ sheets, formats = [], strings = [], from1904, hidden }: Book): Record<string, string> {
  const relations = (...pairs: string[][]): string =>
    `<Relationships>${pairs.map(([kind, target], at) => `<Relationship Id="r${at}" Type="x/${kind}" Target="${target}"/>`).join('')}</Relationships>`;
  const names = Object.keys(sheets);
  const listed = names.map(
    (name, at) => `<sheet name="${name}" r:id="r${at}"${name === hidden ? ' state="hidden"' : ''}/>`,
  );
  const codes = formats.map((code, at) =>
    typeof code === 'string' ? `<numFmt numFmtId="${200 + at}" formatCode='${code}'/>` : '',
  );
  const styles = formats.map((code, at) => `<xf numFmtId="${typeof code === 'string' ? 200 + at : code}"/>`);
  return {
    '_rels/.rels': relations(['officeDocument', 'xl/workbook.xml']),
    'xl/workbook.xml': `<workbook><workbookPr date1904="${Number(!!from1904)}"/><sheets>${listed.join('')}</sheets></workbook>`,
    'xl/_rels/workbook.xml.rels': relations(
      ...names.map((_, at) => ['worksheet', `/xl/s${at}.xml`]),
      ['styles', 'styles.xml'],
      ['sharedStrings', 'strings.xml'],
    ),
    'xl/styles.xml': `<styleSheet><numFmts>${codes.join('')}</numFmts><cellStyleXfs><xf numFmtId="14"/></cellStyleXfs><cellXfs><xf/>${styles.join('')}</cellXfs></styleSheet>`,
    'xl/strings.xml': `<sst>${strings.map((text) => `<si>${text}</si>`).join('')}</sst>`,
    ...Object.fromEntries(
      names.map((name, at) => [`xl/s${at}.xml`, `<worksheet><sheetData>${sheets[name]}</sheetData></worksheet>`]),
    ),
  };
}

export const workbook = (book: Book): Buffer => zip(workbookParts(book));

/** A cell is text, a number, or a number and its style. */
export function sheetRows(rows: (string | number | null | [number, number])[][]): string {
  const spell = (cell: (typeof rows)[0][0]): string => {
    if (typeof cell === 'string') return `<c t="inlineStr"><is><t>${cell}</t></is></c>`;
    if (Array.isArray(cell)) return `<c s="${cell[1]}"><v>${cell[0]}</v></c>`;
    return cell === null ? '<c/>' : `<c><v>${cell}</v></c>`;
  };
  return rows.map((row) => `<row>${row.map(spell).join('')}</row>`).join('');
}

export interface Recording {
  signals: { label: string; values: number[]; inverted?: boolean }[];
  records?: number;
  seconds?: number;
  bdf?: boolean;
  /** Each record's start in seconds, for the plus forms. */
  onsets?: number[];
  discontinuous?: boolean;
  start?: string;
  details?: string;
}

export function edf({ signals, records = 1, seconds = 1, bdf, onsets, ...more }: Recording): Buffer {
  const [width, kind] = bdf ? [3, 'BDF'] : [2, 'EDF'];
  const all = signals.map((signal) => ({ ...signal, samples: signal.values.length / records }));
  if (onsets) all.unshift({ label: `${kind} Annotations`, values: [], samples: 12 });
  const pad = (text: unknown, length: number): string => String(text).padEnd(length);
  const each = (length: number, field: (signal: (typeof all)[0]) => unknown = () => ''): string =>
    all.map((signal) => pad(field(signal), length)).join('');
  const header = [
    pad(bdf ? '\xffBIOSEMI' : 0, 88) + pad(more.details ?? '', 80) + (more.start ?? '01.02.2010.00.00'),
    pad(256 * (all.length + 1), 8) + pad(onsets ? `${kind}+${more.discontinuous ? 'D' : 'C'}` : '', 44),
    pad(records, 8) + pad(seconds, 8) + pad(all.length, 4) + each(16, ({ label }) => label) + each(88),
    each(8, ({ inverted }) => (inverted ? 100 : -100)) + each(8, ({ inverted }) => (inverted ? -100 : 100)),
    each(8, () => -32768) + each(8, () => 32767) + each(80) + each(8, ({ samples }) => samples) + each(32),
  ];
  const parts = [Buffer.from(header.join(''), 'latin1')];
  for (let record = 0; record < records; record++) {
    for (const { values, samples } of all) {
      const bytes = Buffer.alloc(samples * width);
      if (values.length === 0) bytes.write(`+${onsets![record]}\x14\x14`);
      values
        .slice(record * samples, (record + 1) * samples)
        .forEach((value, at) => bytes.writeIntLE(value, at * width, width));
      parts.push(bytes);
    }
  }
  return Buffer.concat(parts);
}

export const WFDB_FORMATS = [8, 16, 24, 32, 61, 80, 160, 212, 310, 311];

/** Gives a signal file with a frame for each row. */
export function wfdbSamples(format: number, frames: number[][]): Buffer {
  const samples = frames.flatMap((frame, at) =>
    frame.map((value, signal) => value - (format === 8 ? (frames[at - 1]?.[signal] ?? 0) : 0)),
  );
  const bits = (value = 0, count: number): string => (value >>> 0).toString(2).padStart(32, '0').slice(-count);
  // Each group is spelled from its highest bit, and stored from its lowest byte.
  const groups: Record<number, (a: number, b: number, c: number) => string> = {
    8: (a) => bits(a, 8),
    16: (a) => bits(a, 16),
    24: (a) => bits(a, 24),
    32: (a) => bits(a, 32),
    61: (a) => bits(a, 8) + bits(a >> 8, 8),
    80: (a) => bits(a + 128, 8),
    160: (a) => bits(a + 32768, 16),
    212: (a, b) => bits(b, 8) + bits(b >> 8, 4) + bits(a, 12),
    310: (a, b, c) => `${bits(c >> 5, 5)}${bits(b, 10)}0${bits(c, 5)}${bits(a, 10)}0`,
    311: (a, b, c) => `00${bits(c, 10)}${bits(b, 10)}${bits(a, 10)}`,
  };
  const bytes: number[] = [];
  for (let at = 0; at < samples.length; at += groups[format].length) {
    const spelled = groups[format](samples[at], samples[at + 1], samples[at + 2]);
    bytes.push(
      ...spelled
        .match(/.{8}/g)!
        .reverse()
        .map((byte) => parseInt(byte, 2)),
    );
  }
  return Buffer.from(bytes);
}
