// Matches as tab-separated lines and as JSON.
import type { Remarks } from '../question/replies.js';
import type { TypedArray } from '../base/types.js';
import { jsonText, rememberLast, tabCell } from './escape.js';
import { formatValues, valueFormatter } from './format-numbers.js';
import type { TimeFormatter } from './format-times.js';
import type { MatchRow, Result } from './match-rows.js';

function changeCell(change: number, relative: boolean): string {
  if (Number.isNaN(change)) return '';
  // Subtraction leaves noise in a double's last digits: 20.1 - 20 is 0.10000000000000142.
  return relative ? `${Number((100 * change).toPrecision(6))}%` : String(Number(change.toPrecision(10)));
}

export function tabLines(
  formatTime: TimeFormatter,
): (rows: readonly MatchRow[], prefix: string, relative: boolean) => string {
  const escape = rememberLast(tabCell);
  return (rows, prefix, relative) => {
    let text = '';
    for (const { position, place, score, change, values } of rows) {
      text += `${prefix}${position}\t${escape(place.series)}\t${place.offset}\t${formatTime(place.time)}`;
      if (score !== undefined) text += `\t${score}`;
      if (change !== undefined) text += `\t${changeCell(change, relative)}`;
      if (values !== undefined) text += `\t${formatValues(values)}`;
      text += '\n';
    }
    return text;
  };
}

/** As the server gives them: an infinity, or an integer that a double cannot safely hold, is a string. */
function jsonValues(values: TypedArray): string {
  const format = valueFormatter(values);
  const texts = Array.from<number | bigint, string>(values, (value) => {
    const fits = typeof value === 'bigint' ? Number.isSafeInteger(Number(value)) : Number.isFinite(value);
    return fits ? format(value) : `"${value}"`;
  });
  return `[${texts.join(',')}]`;
}

/** Objects with commas between. */
export function jsonMatches(): (rows: readonly MatchRow[]) => string {
  const escape = rememberLast(jsonText);
  return (rows) => {
    let text = '';
    for (const { position, place, score, change, knownSteps, values } of rows) {
      text += `${text && ','}{"position":${position},"series":${escape(place.series)},"offset":${place.offset}`;
      if (place.time !== undefined) text += `,"time":${place.time}`;
      if (score !== undefined) text += `,"score":${score}`;
      if (change !== undefined) text += `,"change":${JSON.stringify(change)}`;
      if (knownSteps !== undefined) text += `,"knownSteps":${knownSteps}`;
      if (values !== undefined) text += `,"values":${jsonValues(values)}`;
      text += '}';
    }
    return text;
  };
}

/** The members of a result's JSON that come after its matches, each with a comma before it. */
export function jsonMembers({ answer: { probe }, following }: Result, withLike: boolean, remarks: Remarks): string {
  const { outlook: [last] = [], baseline: [usual] = [], relative, edge, weakMatches } = following?.followed ?? {};
  const outlook = last && { step: last.step, relative, ...(last as object), baseline: { ...usual, step: undefined } };
  const like = withLike ? probe.like : undefined;
  const members = jsonText({ outlook, edge, weakMatches, like, error: probe.error, ...remarks }).slice(1, -1);
  return members && `,${members}`;
}
