import type { ChangeSummary } from '../../index.js';
import { changeBetween } from '../../outlook/outlook.js';
import { summarize } from '../../outlook/summary.js';
import { runSync } from '../../work/steps.js';
import type { ChangeUnit } from '../arguments/query-flags.js';
import type { Query } from '../patterns/prepare-query.js';
import { requireSeries } from '../sources/searchable.js';
import { runsOf, type Found } from './find-matches.js';

const RUN_LENGTH = 1 << 14;

export interface Followed {
  steps: number;
  /** Changes are fractions of each window's last value. */
  relative: boolean;
  /** One for each match, in their order: NaN where there is none. */
  changes: Float64Array;
  matches: ChangeSummary;
  baseline: ChangeSummary;
  /** The starts of the baseline's windows. */
  sample: Float64Array;
}

/** For each window its last value, and the difference to the one some steps later or NaN. */
interface Ends {
  last: Float64Array;
  difference: Float64Array;
  /** The least of all those values. */
  least: number;
}

function changesOf({ last, difference }: Ends, relative: boolean): Float64Array {
  return difference.map((value, index) => {
    const change = relative ? value / Math.abs(last[index]) : value;
    return Number.isFinite(change) ? change : NaN;
  });
}

/** Measures the change some steps after each match, and after a seeded sample of all windows in scope. */
export class WhatFollowed {
  private readonly baselines = new Map<number, { sample: Float64Array; ends: Ends }>();

  constructor(
    private readonly query: Pick<Query, 'source' | 'scope'>,
    private readonly steps: number,
    private readonly unit?: ChangeUnit,
  ) {}

  async measure(found: Found): Promise<Followed> {
    const ends = await this.readEnds(found);
    const { sample, ends: sampleEnds } = await this.baselineFor(found);
    // Rounding leaves a few zeros among millions of prices, so one in the sample does not speak against percent.
    const relative = this.unit ? this.unit === 'percent' : ends.least > 0 && sampleEnds.least >= 0;
    const changes = changesOf(ends, relative);
    return {
      steps: this.steps,
      relative,
      changes,
      matches: runSync(summarize(changes.slice())),
      baseline: runSync(summarize(changesOf(sampleEnds, relative))),
      sample,
    };
  }

  private async baselineFor({ pattern }: Found): Promise<{ sample: Float64Array; ends: Ends }> {
    const { source, scope } = this.query;
    let baseline = this.baselines.get(pattern.length);
    if (baseline === undefined) {
      const sample = await source.sample({ ...scope, length: pattern.length });
      baseline = { sample, ends: await this.readEnds({ pattern, count: sample.length, positions: () => [sample] }) };
      this.baselines.set(pattern.length, baseline);
    }
    return baseline;
  }

  /** Reads two values a window, so that the cost follows neither the pattern's length nor the steps. */
  private async readEnds(found: Found): Promise<Ends> {
    const { source } = this.query;
    const ends = { last: new Float64Array(found.count), difference: new Float64Array(found.count), least: Infinity };
    let index = 0;
    for await (const run of runsOf(found, RUN_LENGTH)) {
      const lasts = run.map((position) => position + found.pattern.length - 1);
      const laters = lasts.map((position) => {
        const { series, offset } = source.resolve(position);
        return offset + this.steps < requireSeries(source, series).length ? position + this.steps : position;
      });
      const [from, to] = await Promise.all([lasts, laters].map((each) => source.windows(each, { length: 1 })));
      for (let at = 0; at < run.length; at++, index++) {
        const [last, later] = [from[at][0], laters[at] > lasts[at] ? to[at][0] : NaN];
        const isRounded = Math.max(Math.abs(last), Math.abs(later)) > Number.MAX_SAFE_INTEGER;
        ends.last[index] = last;
        ends.difference[index] = isRounded ? await this.exactDifference(lasts[at], laters[at]) : later - last;
        ends.least = Math.min(ends.least, later < last ? later : last);
      }
    }
    return ends;
  }

  /** `windows` gives doubles, which cannot tell large 64-bit integers apart. */
  private async exactDifference(from: number, to: number): Promise<number> {
    const [[last], [later]] = await Promise.all([from, to].map((at) => this.query.source.extract(at, at + 1)));
    return changeBetween(last, later, false);
  }
}
