import { DAY } from '../../base/time/calendar.js';
import type { WatchMatch } from '../../engine/watch/types.js';
import { jsonText, tabCell } from '../../output/escape.js';
import { formatTime, stepOf } from '../../output/format-times.js';

/** Words each match as one line, with patterns counted from 1. */
export class MatchLines {
  #timeStep = DAY;

  constructor(
    private readonly json: boolean,
    private wantsTitles: boolean,
    private readonly zone: string | undefined,
  ) {}

  /** Midnight keeps its clock once any time has had one. */
  noteTime(time: number | undefined): void {
    if (time !== undefined && stepOf(time, this.zone) < DAY) this.#timeStep = 1000;
  }

  of(match: WatchMatch): string {
    const { series, offset, time, score, length } = match;
    const pattern = match.pattern + 1;
    if (this.json) return `${jsonText({ ...match, pattern })}\n`;
    const head = this.wantsTitles ? `pattern\tseries\toffset\ttime\tscore${length ? '\tlength' : ''}\n` : '';
    this.wantsTitles = false;
    return `${head}${pattern}\t${tabCell(series)}\t${offset}\t${formatTime(time, this.zone, this.#timeStep)}\t${score}${length ? `\t${length}` : ''}\n`;
  }
}
