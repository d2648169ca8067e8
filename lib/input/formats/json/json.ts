import { decodeText, headText } from '../../cells/decode.js';
import type { Read } from '../../recipe.js';
import type { InputFile } from '../../source.js';
import { isObject } from './json-document.js';
import { readDocument, Records } from './json-records.js';
import { JsonSplitter } from './json-splitter.js';

export async function readJson(file: InputFile, format: 'json' | 'jsonl'): Promise<Iterable<Read>> {
  const { options, report } = file;
  const head = headText(file).trimStart();
  const arrayALine = /^\[[^[\]]*\]\s*\[/.test(head);
  const inArray = format === 'json' && head.startsWith('[') && !arrayALine && !options.jsonPath;
  const records = new Records(file);
  const splitter = new JsonSplitter(inArray, report, (value, line) => records.add(value, line));
  for await (const text of decodeText(file)) splitter.push(text);
  splitter.end();

  const document = records.lone;
  if (typeof document === 'object' && document !== null && (isObject(document) || !(inArray || options.rows))) {
    report.unit = 'row';
    return readDocument(document, file);
  }
  if (options.jsonPath) {
    throw report.error('COLUMN', '--json-path is for a single document. Name a nested field as --column outer.inner.');
  }
  return records.finish();
}
