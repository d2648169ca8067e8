// Stamps that are all local midnights are dates.
import { DAY } from '../../base/time/calendar.js';
import { offsetIn, zoneNamed } from '../../base/time/zone.js';
import type { Read } from '../recipe.js';

/** The date of a midnight that has about this offset, as its start in `zone`. */
export function dateOfMidnight(time: number, offset: number, zone: string | undefined): number {
  const date = Math.round((time + offset) / DAY) * DAY;
  return zone === undefined ? date : zoneNamed(zone).startOfDay(date);
}

export function asDates(series: Read, zone: string | undefined): Read {
  const { times, how } = series;
  if (!times || how?.midnightOffset === undefined) return series;
  const dates = times.map((time) => dateOfMidnight(time, how.midnightOffset!, zone));
  return {
    ...series,
    times: dates,
    how: { ...how, midnightOffset: undefined, inferred: { ...how.inferred, midnights: true } },
  };
}

export function isDateIn(time: number, zone: string | undefined): boolean {
  return (time + offsetIn(zone, time)) % DAY === 0;
}

/** The parts of one series, as dates if every one is local midnights or dates already. */
export function allAsDates(parts: readonly Read[], zone: string | undefined): readonly Read[] {
  if (!parts.some(({ how }) => how?.midnightOffset !== undefined)) return parts;
  const areDates = parts.every(
    ({ times, how }) => how?.midnightOffset !== undefined || times?.every((time) => isDateIn(time, zone)),
  );
  return areDates ? parts.map((part) => asDates(part, zone)) : parts;
}
