import { NameSet } from '../name-set.js';
import { quote, type Report } from './report.js';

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

  claim(wanted: string, { stem, report }: Origin): string {
    if (this.#taken.add(wanted || stem)) return wanted || stem;
    const base = wanted ? `${stem}/${wanted}` : stem;
    let name = base;
    while (!this.#taken.add(name)) {
      this.#counts.set(base, (this.#counts.get(base) ?? 1) + 1);
      name = `${base}-${this.#counts.get(base)}`;
    }
    const advice = 'Pass --merge to join series of one name.';
    if (wanted) report.noticeOnce(`series names already in use get the prefix ${quote(`${stem}/`)}. ${advice}`);
    else report.notice(`the name ${quote(stem)} is in use, so this series is ${quote(name)}. ${advice}`);
    return name;
  }
}
