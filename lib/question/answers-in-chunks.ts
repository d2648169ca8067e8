// A reply that is taken a pattern at a time, and its matches a chunk at a time, so that it may be of any length.
import type { Asking } from './asking.js';
import { checkQuestion, type PatternKind, type PatternQuery } from './check-question.js';
import { type Chunks, chunksOf, countExact, findExact, type Finding, findNearest, unheld } from './findings.js';
import { type Probe, probesOf, spellOutNames } from './probes.js';
import { follow, type Following, type FollowingQuestion } from './what-followed.js';

/** Positions that one batch may hold at once: 32 MB. */
const POSITION_BUDGET = 1 << 22;
const PROBES_PER_BATCH = 4096;

/** What one probe found. */
export class Answer {
  readonly probe: Probe;
  /** Of a ranked search: one for each match. */
  readonly scores: readonly number[] | undefined;

  constructor(
    private readonly asking: Asking,
    private readonly query: PatternQuery,
    private readonly finding: Finding,
    readonly count: number,
  ) {
    ({ probe: this.probe, scores: this.scores } = finding);
  }

  /** Ascending, or best first if there are scores. Each call starts again from the first. */
  positions(): Chunks {
    return chunksOf(this.asking, this.query, this.finding, this.count);
  }

  /** The positions in runs of at most `length`, so that the text made from one run stays small. */
  async *runs(length: number): AsyncGenerator<Float64Array> {
    for await (const positions of this.positions())
      for (let start = 0; start < positions.length; start += length) yield positions.subarray(start, start + length);
  }

  follow(question: FollowingQuestion): Promise<Following> {
    return follow(this.asking, this.query, this.finding, question);
  }
}

/** A question that has been checked and resolved. */
export class ChunkedReply {
  private constructor(
    private readonly asking: Asking,
    readonly query: PatternQuery,
    readonly probes: readonly Probe[],
  ) {}

  static async to(asking: Asking, kind: PatternKind, question: unknown): Promise<ChunkedReply> {
    let query = checkQuestion(kind, question, asking.room);
    if (query.series ?? query.likes) query = await spellOutNames(asking, query);
    return new ChunkedReply(asking, query, await probesOf(asking, query));
  }

  /** The probes in batches, each with the way to answer it. */
  *batches(budget = POSITION_BUDGET): Generator<() => Promise<Answer[]>> {
    for (let at = 0; at < this.probes.length; at += PROBES_PER_BATCH)
      yield () => this.#answer(this.probes.slice(at, at + PROBES_PER_BATCH), budget);
  }

  /** A pattern that fills its share of the budget is counted, and searched for again when its matches are wanted. */
  async #answer(probes: readonly Probe[], budget: number): Promise<Answer[]> {
    const { asking, query } = this;
    const answer = (finding: Finding, count: number): Answer => new Answer(asking, query, finding, count);
    if (query.kind === 'count')
      return (await countExact(asking, query, probes)).map((count, at) => answer(unheld(probes[at], count), count));
    const findings = await (query.kind === 'nearest'
      ? findNearest(asking, query, probes)
      : findExact(asking, query, probes, Math.ceil(budget / probes.length)));
    const partial = findings.filter(({ isWhole }) => !isWhole).map(({ probe }) => probe);
    const counts = await countExact(asking, query, partial);
    let next = 0;
    return findings.map((finding) =>
      answer(finding, finding.isWhole ? Math.min(finding.first.length, query.limit ?? Infinity) : counts[next++]),
    );
  }
}
