import type { SeriesInfo } from '../../../types.js';
import type { IndexReply, JsonValue } from '../../replies.js';
import * as api from './api.js';

/** Consecutive values of one series. */
export interface Stretch {
  offset: number;
  values: JsonValue[];
  times?: (number | null)[];
}

/** Offsets in a series, the end excluded. */
export interface Span {
  from: number;
  to: number;
}

/** One index on the server, read series by series. */
export class Source {
  readonly #series: Map<string, SeriesInfo>;

  constructor(
    readonly index: IndexReply,
    readonly maxValues: number,
  ) {
    this.#series = new Map(index.series.map((series) => [series.name, series]));
  }

  /** Asks the server when the index has more series than one reply lists. */
  async series(name: string, signal: AbortSignal): Promise<SeriesInfo> {
    return this.#series.get(name) ?? api.findSeries(this.index.name, name, signal);
  }

  /** Clips the span to the series and to the server's limit. */
  async read(series: SeriesInfo, { from, to }: Span, signal: AbortSignal): Promise<Stretch> {
    const offset = Math.min(Math.max(from, 0), series.length);
    const end = Math.min(to, series.length, offset + this.maxValues);
    const { values, times } = await api.values(this.index.name, series.start + offset, series.start + end, signal);
    return { offset, values, times: series.hasTimes ? times : undefined };
  }
}
