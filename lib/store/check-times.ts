// What a caller's times must be.
import { isFloat64Array } from 'node:util/types';

import { outOfRange, wrongType } from '../base/errors.js';
import { IN_CALENDAR, isInCalendar } from '../base/time/calendar.js';
import { timesOf } from '../base/values.js';

export function checkOneTimeEach(times: unknown, length: number, name: string): asserts times is Float64Array {
  if (!isFloat64Array(times) || times.length !== length)
    throw wrongType('a Float64Array or an array with one time for each value', timesOf(name), times);
}

/** Copies the times of one series, a piece at a time, and checks each of them, and that they never fall. */
export class TimeCopier {
  #count = 0;

  constructor(
    private readonly name: string,
    private last = -Infinity,
    /** What an earlier release stored may lie outside the calendar. */
    private readonly isTime: (time: number) => boolean = isInCalendar,
  ) {}

  copy(times: Float64Array, out: Float64Array, at: number): void {
    let { last } = this;
    for (let i = 0; i < times.length; i++) {
      const time = times[i];
      if (!this.isTime(time) || time < last) {
        const expected = this.isTime(time) ? `${last} or later (oldest first)` : IN_CALENDAR;
        throw outOfRange(expected, `item ${this.#count + i} of ${timesOf(this.name)}`, time);
      }
      out[at + i] = last = time;
    }
    this.last = last;
    this.#count += times.length;
  }
}
