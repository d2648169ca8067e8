import { NameSet } from '../../base/name-set.js';
import { quote, type Report } from '../report.js';

/** Where a series comes from. */
export interface Origin {
  /** Names a series that has no name of its own, and goes before one whose name is in use. */
  stem: string;
  report: Report;
}

/** Gives each series a name that no other has. */
export class SeriesNames {
  readonly #taken = new NameSet();
  /** The last number put after a name. */
  readonly #counts = new Map<string, number>();
  /** The report of the one file that all names so far came from. Null once there is another. */
  #onlyFile: Report | null | undefined;

  constructor(private readonly byFile = false) {}

  claim(wanted: string, { stem, report }: Origin): string {
    this.#onlyFile = this.#onlyFile === undefined || this.#onlyFile === report ? report : null;
    const first = wanted && this.byFile ? `${stem}/${wanted}` : wanted || stem;
    if (this.#taken.add(first)) return first;
    const base = wanted ? `${stem}/${wanted}` : stem;
    let name = base;
    while (!this.#taken.add(name)) {
      this.#counts.set(base, (this.#counts.get(base) ?? 1) + 1);
      name = `${base}-${this.#counts.get(base)}`;
    }
    const advice = 'Pass --merge to join series of one name.';
    if (wanted && this.#onlyFile) {
      report.notice(`two of its series are called ${quote(wanted)}, so the later is named ${quote(name)}.`);
    } else if (wanted && !this.byFile) {
      const cause = `series names already in use get the prefix ${quote(`${stem}/`)}.`;
      report.noticeOnce(`${cause} ${advice} Pass --name-by-file to give every file's series its prefix.`);
    } else report.notice(`the name ${quote(base)} is in use, so this series is ${quote(name)}. ${advice}`);
    return name;
  }
}
