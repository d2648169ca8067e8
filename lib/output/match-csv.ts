// Matches, and counts of matches, as CSV. The header depends on the question alone, so it stands even over no rows.
import type { ValueType } from '../base/types.js';
import type { Finding, PatternQuery } from '../question/asking.js';
import type { CountResult, Followed, JsonValue, StepSummary } from '../question/replies.js';
import { csvName, csvNumber } from './csv.js';
import { rememberLast } from './escape.js';
import { formatFloat32, formatValues } from './format-numbers.js';
import type { TimeFormatter } from './format-times.js';
import type { MatchRow } from './match-lines.js';

const SUMMARY_TITLES = ['followed', 'rose', 'fell', 'lower_quartile', 'median', 'upper_quartile'];

function summaryCells({ count, rose, fell, quartiles }: StepSummary): string[] {
  return [count, rose, fell, ...quartiles].map(csvNumber);
}

function followedCells({ outlook, baseline = [], edge, relative, unfollowed = 0 }: Followed): string[] {
  const edgeCells = [edge?.difference, edge?.low, edge?.high, edge?.periods].map(csvNumber);
  return [
    ...summaryCells(outlook[0]),
    ...summaryCells(baseline[0]),
    ...edgeCells,
    String(relative),
    String(unfollowed),
  ];
}

export class MatchCsv {
  readonly #name = rememberLast(csvName);

  constructor(
    private readonly query: PatternQuery,
    private readonly formatTime: TimeFormatter,
    private readonly shown: { score: boolean; values: boolean },
    private readonly patternLength: number,
    private readonly type: ValueType,
  ) {}

  get matchHeader(): string {
    const { query, shown } = this;
    const titles = [...this.#subjectTitles, 'position', 'series', 'offset', 'time'];
    if (shown.score) titles.push('score');
    if (query.outlook) titles.push('change', 'relative');
    if (this.#showsLength) titles.push('length');
    if (query.outlook) titles.push('end_time', 'end_value', 'later_time', 'later_value');
    const values = this.#lengthsDiffer
      ? ['values']
      : Array.from({ length: this.patternLength }, (_, at) => `value_${at + 1}`);
    return `${[...titles, ...(shown.values ? values : [])].join(',')}\n`;
  }

  matchLines({ result, probe }: Finding, number: number, rows: readonly MatchRow[]): string {
    const prefix = this.#subjectCells(result, number)
      .map((cell) => `${cell},`)
      .join('');
    let text = '';
    for (const row of rows) {
      const { position, series, offset, time, score, change, length = probe.pattern.length, window } = row;
      text += `${prefix}${position},${this.#name(series)},${offset},${this.formatTime(time)}`;
      if (score !== undefined) text += `,${score}`;
      if (change !== undefined) text += `,${csvNumber(change)},${result.relative}`;
      if (this.#showsLength) text += `,${length}`;
      if (change !== undefined)
        text += this.#pointCells(row.endTime, row.endValue) + this.#pointCells(row.laterTime, row.laterValue);
      if (window !== undefined) text += `,${formatValues(window, this.#lengthsDiffer ? ' ' : ',')}`;
      text += '\n';
    }
    return text;
  }

  get countHeader(): string {
    const baseline = SUMMARY_TITLES.map((title) => `baseline_${title}`);
    const followed = [
      ...SUMMARY_TITLES,
      ...baseline,
      'edge',
      'edge_low',
      'edge_high',
      'periods',
      'relative',
      'not_followed',
    ];
    return `${[...this.#subjectTitles, 'count', ...(this.query.outlook ? followed : [])].join(',')}\n`;
  }

  countLine(result: CountResult, number: number): string {
    const followed = result.outlook ? followedCells(result as Followed) : [];
    return `${[...this.#subjectCells(result, number), result.count, ...followed].join(',')}\n`;
  }

  get #showsLength(): boolean {
    return this.query.outlook !== undefined || typeof this.query.stretch === 'object';
  }

  /** The values of a match then share one cell. */
  get #lengthsDiffer(): boolean {
    return this.query.patterns !== undefined || typeof this.query.stretch === 'object';
  }

  #pointCells(time: number | undefined, value: JsonValue = null): string {
    const text = typeof value === 'number' && this.type === 'float32' ? formatFloat32(value) : (value ?? '');
    return `,${this.formatTime(time)},${text}`;
  }

  get #subjectTitles(): string[] {
    return this.query.likes ? ['like_series', 'like_offset', 'like_time'] : this.query.patterns ? ['pattern'] : [];
  }

  #subjectCells({ like }: CountResult, number: number): (string | number)[] {
    if (this.query.likes && like) return [csvName(like.series), like.offset, this.formatTime(like.time)];
    return this.query.patterns ? [number] : [];
  }
}
