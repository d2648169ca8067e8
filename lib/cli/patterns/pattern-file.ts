import { accessSync, constants } from 'node:fs';
import { isCoded, SmiError } from '../../base/errors.js';
import { fileError } from '../../base/system/file-error.js';
import type { Pattern } from '../../base/types.js';
import { decodeText } from '../../input/cells/decode.js';
import { openSource } from '../../input/source.js';
import { formatBytes } from '../../output/format-numbers.js';
import { parsePattern } from '../../question/pattern-text.js';
import { tell } from '../terminal/output.js';

const BATCH_PATTERNS = 512;
const BATCH_VALUES = 1 << 20;
/** Room for the longest pattern at 60 characters a value. */
const LONGEST_LINE = 4_000_000;
/** Excel's note of its separator, and the end-of-file mark of DOS. */
const NOT_CONTENT = /^"?sep=."?$|\cZ$/;

function refuse(place: string, cause: string): never {
  throw new SmiError('ERR_SMI_PATTERN', `${place}: ${cause}`);
}

/** Fails before the series are read, which may take long. It does not open the file, which may be a pipe. */
export function requirePatternFile(path: string): void {
  try {
    if (path !== '-') accessSync(path, constants.R_OK);
  } catch (error) {
    throw fileError('read', path, error);
  }
}

async function* readLines(path: string, name: string): AsyncGenerator<[line: string, number: number]> {
  const file = await openSource(path, {});
  let rest = '';
  let number = 0;
  try {
    // Only a comment can have other characters than ASCII.
    for await (const text of decodeText(file, false)) {
      const lines = (rest + text).split('\n');
      rest = lines.pop() ?? '';
      for (const line of lines) yield [line, ++number];
      if (rest.length > LONGEST_LINE)
        refuse(`${name}, line ${number + 1}`, `longer than ${formatBytes(LONGEST_LINE)}.`);
    }
  } finally {
    file.close();
  }
  yield [rest, number + 1];
}

export async function* readPatterns(path: string): AsyncGenerator<Pattern> {
  const name = path === '-' ? 'stdin' : path;
  let [count, longest] = [0, 0];
  for await (const [line, number] of readLines(path, name)) {
    let pattern: Pattern;
    try {
      pattern = parsePattern(line.replace(NOT_CONTENT, ''));
    } catch (error) {
      if (!isCoded(error)) throw error;
      const isTitle = count === 0 && !/^\W*\d|\d[\s,;]+[+-]?\d/.test(line);
      refuse(`${name}, line ${number}`, error.message + (isTitle ? ' Put # before a title or a header.' : ''));
    }
    if (pattern.length === 0) continue;
    count++;
    longest = Math.max(longest, pattern.length);
    yield pattern;
  }
  if (count === 0) refuse(name, 'there is no pattern. Write one a line, such as "1 3 2".');
  if (count > 1 && longest === 1) {
    tell(`${name}: each line has one value, which matches everywhere. Write a pattern's values on one line.`);
  }
}

/** As many patterns as one question takes, so that a file of any size is read in bounded memory. */
export async function* inQuestions(patterns: AsyncIterable<Pattern>): AsyncGenerator<Pattern[]> {
  let batch: Pattern[] = [];
  let values = 0;
  for await (const pattern of patterns) {
    batch.push(pattern);
    values += pattern.length;
    if (batch.length < BATCH_PATTERNS && values < BATCH_VALUES) continue;
    yield batch;
    [batch, values] = [[], 0];
  }
  if (batch.length > 0) yield batch;
}
