import { MAX_COLUMNS, quote, type Report } from '../../report.js';
import type { Declaration, Line } from './dataset-file.js';

export interface Attribute {
  name: string;
  type: 'numeric' | 'nominal' | 'string' | 'date' | 'relational';
  /** What a sparse row means by leaving it out. */
  zero: string;
  /** A date's pattern, as Java spells it. */
  pattern?: string;
  /** The attributes of a relational attribute's own rows. */
  inner: Attribute[];
}

const ESCAPES: Readonly<Record<string, string>> = { n: '\n', r: '\r', t: '\t' };

/** Reads the word or the quoted text at `start`. Gives it, and where it ends. */
function tokenAt(text: string, start: number, line: number, report: Report): [token: string, end: number] {
  const mark = text[start];
  if (mark !== "'" && mark !== '"') {
    const word = /[^\s,{}%]*/y;
    word.lastIndex = start;
    return [word.exec(text)![0], word.lastIndex];
  }
  let end = start + 1;
  while (end < text.length && text[end] !== mark) end += text[end] === '\\' ? 2 : 1;
  if (end >= text.length) throw report.error('FORMAT', 'a quote is never closed.', line);
  return [text.slice(start + 1, end).replace(/\\(.)/g, (_, char: string) => ESCAPES[char] ?? char), end + 1];
}

function skipSpace(text: string, at: number): number {
  while (text[at] === ' ' || text[at] === '\t') at++;
  return at;
}

/** Commas or spaces part the tokens, up to a brace or a comment. Gives where they end too. */
function tokensFrom(text: string, start: number, line: number, report: Report): [tokens: string[], end: number] {
  const tokens: string[] = [];
  let at = skipSpace(text, start);
  while (at < text.length && !'{}%'.includes(text[at])) {
    const [token, end] = tokenAt(text, at, line, report);
    if (tokens.push(token) > 2 * MAX_COLUMNS)
      throw report.error('LIMIT', `a row may have ${MAX_COLUMNS} values.`, line);
    const next = skipSpace(text, end);
    at = text[next] === ',' ? skipSpace(text, next + 1) : Math.max(next, at + 1);
  }
  return [tokens, at];
}

function parseAttribute({ value, line }: Declaration, report: Report): Attribute {
  const [name, end] = tokenAt(value, 0, line, report);
  const start = skipSpace(value, end);
  const isNominal = value[start] === '{';
  const [[word = '', pattern]] = tokensFrom(value, start + Number(isNominal), line, report);
  if (isNominal) return { name, type: 'nominal', zero: word, inner: [] };
  const type = word.toLowerCase();
  if (/^(numeric|real|integer)\b/.test(type)) return { name, type: 'numeric', zero: '0', inner: [] };
  if (type === 'string' || type === 'date' || type === 'relational')
    return { name, type, zero: '?', pattern, inner: [] };
  throw report.error('FORMAT', `${quote(word)} is no type of an ARFF attribute.`, line);
}

export function parseAttributes(declarations: readonly Declaration[], report: Report): Attribute[] {
  const open: Attribute[][] = [[]];
  for (const declaration of declarations) {
    if (declaration.key === 'end' && open.length > 1) open.pop();
    if (declaration.key !== 'attribute') continue;
    const attribute = parseAttribute(declaration, report);
    open.at(-1)!.push(attribute);
    if (attribute.type === 'relational') open.push(attribute.inner);
  }
  if (open.length > 1) throw report.error('FORMAT', 'a relational attribute has no @end.');
  if (open[0].length === 0) throw report.error('FORMAT', 'the header declares no @attribute.');
  return open[0];
}

/** A cell for each attribute, from a dense or a sparse row. A weight may follow either. */
export function parseRow({ text, number: line }: Line, attributes: readonly Attribute[], report: Report): string[] {
  const isSparse = text.startsWith('{');
  const [tokens, end] = tokensFrom(text, Number(isSparse), line, report);
  const rest = text.slice(end);
  if (
    (isSparse && !rest.startsWith('}')) ||
    !/^(,?\s*\{[^{}]*\})?\s*(%.*)?$/s.test(rest.slice(Number(isSparse)).trimStart())
  ) {
    throw report.error('FORMAT', `this row does not end as it should, at ${quote(rest)}.`, line);
  }
  if (!isSparse) {
    if (tokens.length === attributes.length) return tokens;
    throw report.error(
      'FORMAT',
      `the header declares ${attributes.length} attributes, but this row has ${tokens.length}.`,
      line,
    );
  }
  const cells = attributes.map(({ zero }) => zero);
  for (let at = 0; at < tokens.length; at += 2) {
    if (!/^\d+$/.test(tokens[at]) || Number(tokens[at]) >= cells.length || at + 1 === tokens.length) {
      throw report.error('FORMAT', `${quote(tokens[at])} is not an attribute's number with a value after it.`, line);
    }
    cells[Number(tokens[at])] = tokens[at + 1];
  }
  return cells;
}
