// A sheet is laid out as freely as a CSV file, with titles, units and totals, so it is streamed to that reader as text.
// The libraries that read workbooks unpack them without a limit, or hold every cell on the heap.
import type { Series } from '../../../base/types.js';
import { damageError, guarded } from '../guarded.js';
import { listOf, quote } from '../../report.js';
import { CHUNK_BYTES, peek, type InputFile } from '../../source.js';
import { SAMPLE_ROWS } from '../../apply/column-table.js';
import { readCsv } from '../text/csv.js';
import type { Archive } from './archive.js';
import { SheetColumns } from './sheet-columns.js';
import { isCover, spreadNames } from './sheet-layout.js';
import { SheetHandler, surveySheet, type SheetCell, type SheetRow } from './sheet.js';
import { readWorkbook, type Sheet, type Workbook } from './workbook.js';
import { parseXml } from './xml.js';

const KIND = 'an xlsx workbook';
const MOST_CELLS_HELD = 2 ** 20;
/** A sheet is surveyed and then read, once to see whether it is a cover and once for its data. No pass holds it. */
const PASSES_A_SHEET = 4;

function listSheets(sheets: readonly Sheet[], shown = sheets): string {
  return listOf(shown.map((sheet) => `${quote(sheet.name)} (${sheets.indexOf(sheet) + 1})`));
}

/** The sheets to try, in order. A name goes before a number. */
function candidatesIn({ sheets }: Workbook, { options: { sheet: choice }, report }: InputFile): Sheet[] {
  if (choice === undefined) {
    return sheets.filter(({ part }) => part).sort((one, other) => Number(one.hidden) - Number(other.hidden));
  }
  const plain = (name: string | number): string => String(name).trim().normalize().toLowerCase();
  const named = typeof choice === 'string' ? sheets.find(({ name }) => plain(name) === plain(choice)) : undefined;
  const sheet = named ?? (/^\d+$/.test(String(choice)) ? sheets[Number(choice) - 1] : undefined);
  if (sheet?.part) return [sheet];
  const cause = sheet ? `sheet ${quote(sheet.name)} has no cells` : `there is no sheet ${quote(choice)}`;
  throw report.error('COLUMN', `${cause}. The sheets are ${listSheets(sheets)}.`);
}

/** The first batch holds enough rows to show how wide the table is. */
async function* batchesOf(
  part: string,
  workbook: Workbook,
  archive: Archive,
  file: InputFile,
): AsyncGenerator<SheetRow[]> {
  const chunks = (): AsyncGenerator<Uint8Array> => archive.chunks(part, PASSES_A_SHEET);
  const handler = new SheetHandler(workbook, await guarded(KIND, file, () => surveySheet(chunks())), file);
  const steps = parseXml(chunks(), handler);
  let least = 2 * SAMPLE_ROWS + (file.options.skipLines ?? 0);
  try {
    while (!(await steps.next()).done) {
      const cells = handler.rows.reduce((sum, row) => sum + row.cells.length, 0);
      if (handler.rows.length < least && cells < MOST_CELLS_HELD) continue;
      yield handler.rows.splice(0);
      least = 1;
    }
    if (handler.rows.length > 0) yield handler.rows;
  } catch (error) {
    throw damageError(KIND, file, error);
  } finally {
    await steps.return(undefined);
  }
}

function fieldOf({ shown, text }: SheetCell): string {
  if (shown !== 'text' && !text.includes(',')) return text;
  return `"${text.replaceAll('"', '""').replace(/\r\n?|\n/g, ' ')}"`;
}

/** Line numbers are the sheet's row numbers. Empty columns to the left of the table are dropped. */
async function* textOf(
  first: SheetRow[],
  rest: AsyncIterable<SheetRow[]>,
  archive: Archive,
  file: InputFile,
): AsyncGenerator<Buffer> {
  const { options, report } = file;
  const sample = first.filter(({ number }) => number > (options.skipLines ?? 0));
  const start = sample.reduce((least, { cells }) => Math.min(least, cells[0].column), sample[0]?.cells[0].column ?? 0);
  const end = sample.reduce((most, { cells }) => Math.max(most, cells.at(-1)!.column + 1), 1);
  const columns = new SheetColumns(start, file);
  spreadNames(sample, start);
  let [text, lines] = ['', 0];
  function* spell(rows: readonly SheetRow[]): Generator<Buffer> {
    columns.reconcile(rows === first ? sample : rows);
    for (const row of rows) {
      text += '\n'.repeat(row.number - 1 - lines);
      lines = row.number;
      let last = start;
      for (const cell of row.cells) {
        const { column } = cell;
        if (column < start || (column >= end && !options.rows)) {
          if (row.number >= sample[0]?.number) report.noticeOnce('cells beside the table are left out.', row.number);
          continue;
        }
        const field = fieldOf(cell);
        // A short reference can stand for a long string, and a far column for many commas.
        archive.spend(column - last + field.length);
        text += ','.repeat(column - last) + field;
        last = column;
        if (text.length >= CHUNK_BYTES) yield flush();
      }
      const padding = Math.max(0, end - 1 - last);
      archive.spend(padding);
      text += `${','.repeat(padding)}\n`;
    }
    yield flush();
  }
  const flush = (): Buffer => {
    const bytes = Buffer.from(text);
    text = '';
    return bytes;
  };
  yield* spell(first);
  for await (const rows of rest) yield* spell(rows);
}

/** How many of the sheets come before the first visible one with a table. If none has a table, none is passed over. */
async function countCovers(
  sheets: readonly Sheet[],
  workbook: Workbook,
  archive: Archive,
  file: InputFile,
): Promise<number> {
  const visible = sheets.filter(({ hidden }) => !hidden);
  const quiet = { ...file, report: file.report.muted() };
  quiet.report.unit = 'row';
  const seen = new Set<string | undefined>();
  for (const [at, { part }] of visible.length > 1 ? visible.entries() : []) {
    if (seen.has(part)) continue;
    seen.add(part);
    for await (const rows of batchesOf(part!, workbook, archive, quiet)) {
      if (!isCover(rows)) return at;
      break;
    }
  }
  return 0;
}

export async function readXlsx(archive: Archive, file: InputFile): Promise<Iterable<Series> | AsyncIterable<Series>> {
  const { options, report } = file;
  report.unit = 'row';
  const workbook = await guarded(KIND, file, () => readWorkbook(archive, report));
  if (workbook.sheets.length === 0) throw report.error('FORMAT', `this is not ${KIND}: it has no sheets.`);
  if (workbook.from1904 && options.epoch === 'excel') {
    report.notice('this workbook counts days from 1904, but --epoch excel from 1900. Format the column as dates.');
  }
  const candidates = candidatesIn(workbook, file);
  const covers = await countCovers(candidates, workbook, archive, file);
  if (covers > 0) report.notice(`found no table in ${listSheets(workbook.sheets, candidates.slice(0, covers))}.`);
  for (const [at, sheet] of candidates.entries()) {
    if (at < covers) continue;
    const batches = batchesOf(sheet.part!, workbook, archive, file);
    try {
      const first = await batches.next();
      if (first.done) continue;
      const others = [...candidates.slice(at + 1), ...candidates.slice(0, covers)];
      if (others.length > 0) {
        report.notice(
          `sheet ${quote(sheet.name)} is read. Pass --sheet for another: ${listSheets(workbook.sheets, others)}.`,
        );
      }
      const content = await peek(textOf(first.value, batches, archive, file));
      return await readCsv({ ...file, ...content, options: { ...options, delimiter: ',', encoding: 'utf-8' } });
    } finally {
      await batches.return(undefined);
    }
  }
  return [{ name: '', values: new Float64Array(0) }];
}
