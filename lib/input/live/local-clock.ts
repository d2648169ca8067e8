import { DAY, HOUR } from '../../base/time/calendar.js';
import type { Zone } from '../../base/time/zone.js';

/** Turns wall times into instants as they come. In the hour that repeats, only a series' earlier rows can tell which. */
export class LocalClock {
  readonly #last = new Map<string | undefined, { time: number; step: number }>();

  constructor(readonly zone: Zone) {}

  /** NaN if clocks skipped that time. */
  instantOf(wall: number, series: string | undefined): number {
    const last = this.#last.get(series) ?? { time: -Infinity, step: Infinity };
    // A midnight long after the last row is a date, which stands even where clocks skip midnight.
    const isDate = wall % DAY === 0 && !(this.zone.startOfDay(wall) - last.time < DAY / 2);
    const first = isDate ? this.zone.startOfDay(wall) : this.zone.earliest(wall);
    // Hourly rows show one time twice, where closer ones go back.
    const isSecondPass = first < last.time || (first === last.time && last.step >= HOUR);
    const time = isSecondPass ? this.zone.latest(wall) : first;
    if (time > last.time) this.#last.set(series, { time, step: time - last.time });
    return time;
  }
}
