import { quote, type Report } from './report.js';

/** Where a series comes from. */
export interface Origin {
  /** Names a series that has no name of its own, and goes before one whose name is in use. */
  stem: string;
  report: Report;
}

/** Gives each series a name that no other has. */
export class SeriesNames {
  /** For each name in use, the last number put after it. */
  readonly #taken = new Map<string, number>();

  claim(wanted: string, { stem, report }: Origin): string {
    const taken = this.#taken;
    let name = wanted || stem;
    if (taken.has(name)) {
      const base = wanted ? `${stem}/${wanted}` : stem;
      for (name = base; taken.has(name); name = `${base}-${taken.get(base)}`) taken.set(base, taken.get(base)! + 1);
      const advice = 'Pass --merge to join series of one name.';
      if (wanted) report.noticeOnce(`series names already in use get the prefix ${quote(`${stem}/`)}. ${advice}`);
      else report.notice(`the name ${quote(stem)} is in use, so this series is ${quote(name)}. ${advice}`);
    }
    taken.set(name, 1);
    return name;
  }
}
