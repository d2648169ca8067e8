// The parts of an xlsx file (ECMA-376, part 1) that a sheet's cells refer to.
import { getHeapStatistics } from 'node:v8';
import { posix } from 'node:path';
import type { Report } from '../../report.js';
import type { Archive } from './archive.js';
import { walkXml, type XmlHandler } from './xml.js';

/** How a cell's format shows its number. */
export type Shown = 'number' | 'percent' | 'date' | 'date and time' | 'time';

export interface Sheet {
  name: string;
  hidden: boolean;
  /** Absent for a chart. */
  part?: string;
}

export interface Workbook {
  sheets: Sheet[];
  /** Day 0 is 1 January 1904, as on early Macs, and not the eve of 1900. */
  from1904: boolean;
  /** The writer asks for every formula to be calculated on opening, as those do that cannot calculate. */
  wantsCalculation: boolean;
  /** By a cell's style. */
  shown: Shown[];
  strings: string[];
}

/** The formats that are built in, East Asian and Thai ones included. 46 and 79 are durations. */
const BUILT_IN: readonly [first: number, last: number, Shown][] = [
  [9, 10, 'percent'],
  [14, 17, 'date'],
  [18, 21, 'time'],
  [22, 22, 'date and time'],
  [27, 31, 'date'],
  [32, 35, 'time'],
  [36, 36, 'date'],
  [45, 45, 'time'],
  [47, 47, 'time'],
  [50, 54, 'date'],
  [55, 56, 'time'],
  [57, 58, 'date'],
  [67, 68, 'percent'],
  [71, 74, 'date'],
  [75, 76, 'time'],
  [77, 77, 'date and time'],
  [78, 78, 'time'],
  [80, 80, 'time'],
  [81, 81, 'date'],
];
const HEAP_BYTES_A_STRING = 48;

function shownBy(code: string): Shown {
  const bare = code
    .slice(0, 1000)
    .replace(/"[^"]*"|[\\_*]./g, '')
    .toLowerCase();
  if (/\[(h+|m+|s+)\]/.test(bare)) return 'number';
  const letters = bare.replace(/\[[^\]]*\]|general|am\/pm|(?<=s)[.,]?0+/g, '');
  if (letters.includes('%')) return 'percent';
  // A unit may follow a number without quotes.
  if (/[#?]|(^|[^.0])0/.test(letters)) return 'number';
  const hasTime = /[hs]/.test(letters);
  if (/[yd]/.test(letters)) return hasTime ? 'date and time' : 'date';
  return hasTime ? 'time' : letters.includes('m') ? 'date' : 'number';
}

/** Gathers the text of a string's runs, without their phonetic guides. */
export class RichText implements XmlHandler {
  #text = '';
  #inText = false;
  #inGuide = false;

  open(name: string): void {
    if (name === 'rPh') this.#inGuide = true;
    this.#inText = (name === 't' || name === 'v') && !this.#inGuide;
  }

  close(name: string): void {
    if (name === 'rPh') this.#inGuide = false;
    this.#inText = false;
  }

  text(text: string): void {
    if (this.#inText) this.#text += text;
  }

  take(): string {
    const text = this.#text;
    this.#text = '';
    if (!text.includes('_x')) return text;
    return text.replace(/_x([\da-f]{4})_/gi, (_, code: string) => String.fromCharCode(parseInt(code, 16)));
  }
}

interface Relation {
  id?: string;
  kind: string;
  part: string;
}

/** Part names are matched without regard to case. */
function entryFor(archive: Archive, part: string): string {
  if (archive.entries.has(part)) return part;
  return [...archive.entries.keys()].find((name) => name.toLowerCase() === part.toLowerCase()) ?? part;
}

async function relationsOf(archive: Archive, part: string): Promise<Relation[]> {
  const folder = posix.dirname(part);
  const relations: Relation[] = [];
  await walkXml(archive.chunks(entryFor(archive, posix.join(folder, '_rels', `${posix.basename(part)}.rels`))), {
    open(name, attribute) {
      if (name !== 'Relationship') return;
      const target = posix.resolve('/', folder, attribute('Target') ?? '').slice(1);
      relations.push({ id: attribute('Id'), kind: posix.basename(attribute('Type') ?? ''), part: target });
    },
  });
  return relations;
}

async function readStyles(chunks: AsyncIterable<Uint8Array>): Promise<Shown[]> {
  const custom = new Map<number, Shown>();
  const formats: number[] = [];
  let list = '';
  await walkXml(chunks, {
    open(name, attribute) {
      if (['numFmts', 'cellXfs', 'cellStyleXfs', 'dxfs'].includes(name)) list = name;
      if (name === 'numFmt' && list === 'numFmts')
        custom.set(Number(attribute('numFmtId')), shownBy(attribute('formatCode') ?? ''));
      if (name === 'xf' && list === 'cellXfs') formats.push(Number(attribute('numFmtId') ?? 0));
    },
  });
  return formats.map(
    (id) => custom.get(id) ?? BUILT_IN.find(([first, last]) => id >= first && id <= last)?.[2] ?? 'number',
  );
}

async function readStrings(chunks: AsyncIterable<Uint8Array>, report: Report): Promise<string[]> {
  const strings: string[] = [];
  const rich = new RichText();
  let room = getHeapStatistics().heap_size_limit / 2;
  await walkXml(
    chunks,
    {
      open: (name) => rich.open(name),
      text: (text) => rich.text(text),
      close(name) {
        rich.close(name);
        if (name !== 'si') return;
        // The round trip frees the text from the large string it is a slice of.
        strings.push(Buffer.from(rich.take()).toString());
        room -= HEAP_BYTES_A_STRING + 2 * strings.at(-1)!.length;
        if (room < 0) throw report.error('LIMIT', "the workbook's text does not fit in memory. Save the sheet as CSV.");
      },
    },
    Infinity,
  );
  return strings;
}

export async function readWorkbook(archive: Archive, report: Report): Promise<Workbook> {
  const main =
    (await relationsOf(archive, '')).find(({ kind }) => kind === 'officeDocument')?.part ?? 'xl/workbook.xml';
  const relations = await relationsOf(archive, main);
  const byId = new Map(relations.map((relation) => [relation.id, relation]));
  const workbook: Workbook = { sheets: [], from1904: false, wantsCalculation: false, shown: [], strings: [] };
  await walkXml(archive.chunks(entryFor(archive, main)), {
    open(name, attribute) {
      if (name === 'workbookPr') workbook.from1904 ||= ['1', 'true'].includes(attribute('date1904') ?? '');
      if (name === 'calcPr') workbook.wantsCalculation = ['1', 'true'].includes(attribute('fullCalcOnLoad') ?? '');
      if (name !== 'sheet') return;
      const relation = byId.get(attribute(':id'));
      const part = relation?.kind === 'worksheet' ? entryFor(archive, relation.part) : undefined;
      workbook.sheets.push({
        name: attribute('name') ?? '',
        hidden: (attribute('state') ?? 'visible') !== 'visible',
        part,
      });
    },
  });
  const [styles, strings] = ['styles', 'sharedStrings'].map((wanted) => relations.find(({ kind }) => kind === wanted));
  if (styles) workbook.shown = await readStyles(archive.chunks(entryFor(archive, styles.part)));
  // Some writers name this part though they have no strings for it.
  const stringsPart = strings && entryFor(archive, strings.part);
  if (stringsPart && archive.entries.has(stringsPart))
    workbook.strings = await readStrings(archive.chunks(stringsPart), report);
  return workbook;
}
