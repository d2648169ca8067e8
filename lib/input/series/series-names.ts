import { NameSet } from '../../base/name-set.js';
import { quote, type Report } from '../report.js';
/** Where a series comes from. */
export interface Origin {
  /** Names a series that has no name of its own. */
  stem: string;
  /** Absent for a stream. */
  path?: string;
  report: Report;
}

/** Gives each series a name that no other has, and that does not depend on the order of the files. */
export class SeriesNames {
  readonly #taken = new NameSet();
  /** The last number put after a name. */
  readonly #counts = new Map<string, number>();
  #report: Report | undefined;
  /** The names of the current file. Absent for the first, which has all so far. */
  #ofFile: Set<string> | undefined;

  constructor(private readonly byFile = false) {}

  claim(wanted: string, { stem, report }: Origin): string {
    if (this.#report && report !== this.#report) this.#ofFile = new Set();
    this.#report = report;
    const first = wanted && this.byFile ? `${stem}/${wanted}` : wanted || stem;
    if (this.#taken.add(first)) {
      this.#ofFile?.add(first);
      return first;
    }
    if (this.#ofFile?.has(first) === false) {
      const apart = this.byFile ? 'rename a file' : '--name-by-file';
      throw report.error(
        'AMBIGUOUS',
        `another file has a series ${quote(first)} too. Pass --merge to join them, or ${apart} to keep them apart.`,
      );
    }
    const base = wanted ? `${stem}/${wanted}` : stem;
    let name = base;
    while (!this.#taken.add(name)) {
      this.#counts.set(base, (this.#counts.get(base) ?? 1) + 1);
      name = `${base}-${this.#counts.get(base)}`;
    }
    report.notice(`two of its series are called ${quote(wanted)}, so the later is named ${quote(name)}.`);
    return name;
  }
}
