// What ARFF and its offspring .ts and .tsf share: lines that start with @, up to @data, and then a record a line.
import type { Series } from '../../../base/types.js';
import { ValueColumn } from '../../apply/value-column.js';
import { decodeText } from '../../cells/decode.js';
import { MAX_COLUMNS, MAX_JSON_LENGTH, quote } from '../../report.js';
import type { InputFile } from '../../source.js';

/** A whole series stands on one line, so it may be as long as a JSON record. */
const MOST_CHARACTERS = MAX_JSON_LENGTH;

export interface Line {
  text: string;
  number: number;
}

export interface Declaration {
  /** In lower case, without the @. */
  key: string;
  value: string;
  line: number;
}

export interface DatasetFile {
  declarations: Declaration[];
  /** In batches, without comments and empty lines. */
  records: AsyncIterable<Line[]>;
}

async function* linesOf(file: InputFile, comments: string): AsyncGenerator<Line[]> {
  let [rest, number] = ['', 0];
  const lines = (texts: string[]): Line[] =>
    texts
      .map((text) => ({ text: text.trim(), number: ++number }))
      .filter(({ text }) => text !== '' && !comments.includes(text[0]));
  for await (const passage of decodeText(file)) {
    const texts = passage.split('\n');
    texts[0] = rest + texts[0];
    if (texts[0].length > MOST_CHARACTERS) {
      throw file.report.error('LIMIT', `a line may have up to ${MOST_CHARACTERS} characters.`, number + 1);
    }
    rest = texts.pop()!;
    yield lines(texts);
  }
  yield lines([rest]);
}

/** `comments` has the characters that start a comment among the records. */
export async function openDataset(file: InputFile, comments = '#%'): Promise<DatasetFile> {
  const { report } = file;
  const batches = linesOf(file, comments);
  const declarations: Declaration[] = [];
  async function* startingWith(first: Line[]): AsyncGenerator<Line[]> {
    yield first;
    yield* batches;
  }
  for (let batch = await batches.next(); !batch.done; batch = await batches.next()) {
    for (const [at, { text, number }] of batch.value.entries()) {
      if (number <= (file.options.skipLines ?? 0) || /^[#%]/.test(text)) continue;
      const [, key, value] = /^@(\w+)\s*(.*)$/s.exec(text) ?? [];
      if (!key) throw report.error('FORMAT', `${quote(text)} comes before @data, but does not start with @.`, number);
      if (key.toLowerCase() === 'data' && /^([%#]|$)/.test(value))
        return { declarations, records: startingWith(batch.value.slice(at + 1)) };
      if (declarations.push({ key: key.toLowerCase(), value, line: number }) > MAX_COLUMNS) {
        throw report.error('LIMIT', `a header may have up to ${MAX_COLUMNS} lines.`, number);
      }
    }
  }
  throw report.error('FORMAT', 'the header does not end with a line @data.');
}

export function declared({ declarations }: DatasetFile, key: string): string | undefined {
  return declarations.findLast((declaration) => declaration.key === key)?.value;
}

/** One at a time, since an array of millions of strings would fill the heap. */
export function* itemsOf(text: string, separator: string): Generator<string> {
  let start = 0;
  for (let end; (end = text.indexOf(separator, start)) >= 0; start = end + 1) yield text.slice(start, end).trim();
  yield text.slice(start).trim();
}

export function valuesOf(cells: Iterable<string>, line: number, { options, report }: InputFile): Series['values'] {
  const values = new ValueColumn('', { decimal: 'point' }, options, report);
  for (const cell of cells) values.push(cell, line);
  return values.finish();
}

/** Frees the name from the long line that it is a slice of. */
export function joinName(...parts: (string | number | undefined)[]): string {
  return Buffer.from(parts.filter((part) => part !== undefined).join('/')).toString();
}
