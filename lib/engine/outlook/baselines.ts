import type { OutlookStep } from '../../base/types.js';
import type { Steps } from '../../base/work/steps.js';
import type { ValueSource } from '../../store/value-source.js';
import type { ScopeSettings } from '../scope/scope-settings.js';
import { Aftermath, type Reach } from './aftermath.js';
import { periodLength, type Tally, tallyByPeriod } from './edge.js';
import { sampleOf } from './sample.js';

/** Each takes about 200 kB. */
const MOST_KEPT = 64;

interface Summary {
  outlook: OutlookStep[];
  tally: Tally;
}

/** What followed a seeded sample of all windows in a scope. */
export class Baseline {
  readonly #summaries = new Map<boolean, Summary>();

  constructor(
    private readonly source: ValueSource,
    readonly aftermath: Aftermath,
    /** In milliseconds. The matches' periods must be the same. */
    readonly periodLength: number,
  ) {}

  *summary(relative: boolean): Steps<Summary> {
    const { source, aftermath } = this;
    const summary = this.#summaries.get(relative) ?? {
      outlook: yield* aftermath.outlook(relative),
      tally: yield* tallyByPeriod(source, aftermath, yield* aftermath.finalChanges(relative), this.periodLength),
    };
    this.#summaries.set(relative, summary);
    return summary;
  }
}

/** The baselines of one question, or of several with one scope. Patterns of one length usually share theirs. */
export class Baselines {
  readonly #kept = new Map<string, Baseline>();

  constructor(private readonly source: ValueSource) {}

  *of(scope: ScopeSettings, reach: Reach): Steps<Baseline> {
    const { source } = this;
    // A probe's scope differs from the question's only in these, and in a series that the horizon's position tells.
    const key = JSON.stringify([scope.to, scope.end, reach]);
    let baseline = this.#kept.get(key);
    if (baseline !== undefined) return baseline;
    const sample = yield* sampleOf(source, scope, reach.length);
    const period = yield* periodLength(source, sample, reach);
    baseline = new Baseline(source, yield* Aftermath.read(source, sample.sort(), reach), period);
    if (this.#kept.size === MOST_KEPT) this.#kept.delete(this.#kept.keys().next().value!);
    this.#kept.set(key, baseline);
    return baseline;
  }
}
