// Matches, and counts of matches, as CSV. The header depends on the question alone, so it stands even over no rows.
import type { PatternQuery } from '../question/asking.js';
import type { CountResult, Followed, StepSummary } from '../question/replies.js';
import { csvName, csvNumber } from './csv.js';
import { rememberLast } from './escape.js';
import { formatValues } from './format-numbers.js';
import type { TimeFormatter } from './format-times.js';
import type { MatchRow } from './match-lines.js';

const SUMMARY_TITLES = ['followed', 'rose', 'fell', 'lower_quartile', 'median', 'upper_quartile'];

function summaryCells({ count, rose, fell, quartiles }: StepSummary): string[] {
  return [count, rose, fell, ...quartiles].map(csvNumber);
}

function followedCells({ outlook, baseline = [], edge, relative }: Followed): string[] {
  const edgeCells = [edge?.difference, edge?.low, edge?.high, edge?.periods].map(csvNumber);
  return [...summaryCells(outlook[0]), ...summaryCells(baseline[0]), ...edgeCells, String(relative)];
}

export class MatchCsv {
  readonly #name = rememberLast(csvName);

  constructor(
    private readonly query: PatternQuery,
    private readonly formatTime: TimeFormatter,
    private readonly shown: { score: boolean; values: boolean },
    private readonly patternLength: number,
  ) {}

  get matchHeader(): string {
    const { query, shown } = this;
    const titles = [...this.#subjectTitles, 'position', 'series', 'offset', 'time'];
    if (shown.score) titles.push('score');
    if (query.outlook) titles.push('change', 'relative');
    // The patterns of a file may differ in length, so their values share one cell.
    const values = query.patterns
      ? ['values']
      : Array.from({ length: this.patternLength }, (_, at) => `value_${at + 1}`);
    return `${[...titles, ...(shown.values ? values : [])].join(',')}\n`;
  }

  matchLines(result: CountResult, number: number, rows: readonly MatchRow[]): string {
    const prefix = this.#subjectCells(result, number)
      .map((cell) => `${cell},`)
      .join('');
    let text = '';
    for (const { position, series, offset, time, score, change, window } of rows) {
      text += `${prefix}${position},${this.#name(series)},${offset},${this.formatTime(time)}`;
      if (score !== undefined) text += `,${score}`;
      if (change !== undefined) text += `,${csvNumber(change)},${result.relative}`;
      if (window !== undefined) text += `,${formatValues(window, this.query.patterns ? ' ' : ',')}`;
      text += '\n';
    }
    return text;
  }

  get countHeader(): string {
    const baseline = SUMMARY_TITLES.map((title) => `baseline_${title}`);
    const followed = [...SUMMARY_TITLES, ...baseline, 'edge', 'edge_low', 'edge_high', 'periods', 'relative'];
    return `${[...this.#subjectTitles, 'count', ...(this.query.outlook ? followed : [])].join(',')}\n`;
  }

  countLine(result: CountResult, number: number): string {
    const followed = result.outlook ? followedCells(result as Followed) : [];
    return `${[...this.#subjectCells(result, number), result.count, ...followed].join(',')}\n`;
  }

  get #subjectTitles(): string[] {
    return this.query.likes ? ['like_series', 'like_offset', 'like_time'] : this.query.patterns ? ['pattern'] : [];
  }

  #subjectCells({ like }: CountResult, number: number): (string | number)[] {
    if (this.query.likes && like) return [csvName(like.series), like.offset, this.formatTime(like.time)];
    return this.query.patterns ? [number] : [];
  }
}
