import { outOfRange, wrongType } from '../errors.js';
import { DAY, HOUR } from './calendar.js';

/** The offsets from UTC around one day, and the instant at which the second takes over. */
interface Offsets {
  before: number;
  after: number;
  changeAt: number;
}

const MOST_DAYS_KEPT = 1 << 16;
/** Leaves room for the days around it within the range of a `Date`. */
const LAST_TIME = 8.63e15;

/** A time zone's rules, from `Intl`. A wall time is what a clock there shows, counted as if it were UTC. */
export class Zone {
  readonly #format: Intl.DateTimeFormat;
  readonly #days = new Map<number, Offsets>();
  readonly #atMidnight = new Map<number, number>();

  constructor(readonly name: string) {
    // In a cell BST is British, but `Intl` takes it for Bangladesh.
    const timeZone = name.toUpperCase() === 'BST' ? 'Europe/London' : name;
    try {
      this.#format = new Intl.DateTimeFormat('en-US', { timeZone, timeZoneName: 'longOffset' });
    } catch {
      throw outOfRange('a time zone such as "Europe/Berlin" or "UTC"', 'zone', name);
    }
  }

  /** The first instant at which clocks show `wall`, or NaN if they skip it. */
  earliest(wall: number): number {
    const { before, after, changeAt } = this.#around(wall);
    return wall - before < changeAt ? wall - before : wall - after >= changeAt ? wall - after : NaN;
  }

  /** Differs from `earliest` only in the hour that repeats when clocks go back. */
  latest(wall: number): number {
    const { before, after, changeAt } = this.#around(wall);
    return wall - after >= changeAt ? wall - after : wall - before < changeAt ? wall - before : NaN;
  }

  /** When the day of this midnight begins, though clocks may skip midnight. NaN if they skip the whole day. */
  startOfDay(midnight: number): number {
    const instant = this.earliest(midnight);
    const isLate = Number.isNaN(instant) && !Number.isNaN(this.earliest(midnight + DAY / 2));
    return isLate ? this.#around(midnight).changeAt : instant;
  }

  /** How far clocks are ahead of UTC at that instant. */
  offsetAt(instant: number): number {
    const { before, after, changeAt } = this.#around(instant);
    return instant < changeAt ? before : after;
  }

  repeats(wall: number): boolean {
    return this.earliest(wall) < this.latest(wall);
  }

  #around(wall: number): Offsets {
    const day = Math.floor(Math.max(-LAST_TIME, Math.min(wall, LAST_TIME)) / DAY);
    let offsets = this.#days.get(day);
    if (offsets) return offsets;
    const [before, after] = [this.#offsetOn(day - 1), this.#offsetOn(day + 2)];
    let [low, high] = [(day - 1) * DAY, (day + 2) * DAY];
    while (before !== after && high - low > 1000) {
      const middle = low + Math.floor((high - low) / 2000) * 1000;
      if (this.#askOffset(middle) === before) low = middle;
      else high = middle;
    }
    if (this.#days.size === MOST_DAYS_KEPT) for (const cache of [this.#days, this.#atMidnight]) cache.clear();
    this.#days.set(day, (offsets = { before, after, changeAt: high }));
    return offsets;
  }

  #offsetOn(day: number): number {
    if (!this.#atMidnight.has(day)) this.#atMidnight.set(day, this.#askOffset(day * DAY));
    return this.#atMidnight.get(day)!;
  }

  #askOffset(instant: number): number {
    const [, sign, hours = 0, minutes = 0, seconds = 0] =
      /GMT([+−-])(\d+):(\d+)(?::(\d+))?/.exec(this.#format.format(instant)) ?? [];
    return (sign === '+' ? 1 : -1) * (+hours * HOUR + +minutes * 60_000 + +seconds * 1000);
  }
}

const zones = new Map<string, Zone>();

export function zoneNamed(name: string): Zone {
  const key = name.toLowerCase();
  if (!zones.has(key)) zones.set(key, new Zone(name));
  return zones.get(key)!;
}

export function offsetIn(zoneName: string | undefined, instant: number): number {
  return zoneName === undefined ? 0 : zoneNamed(zoneName).offsetAt(instant);
}

/** For one time with no neighbours to go by, such as a recording's start. A skipped time keeps the old offset. */
export function toInstant(wall: number, zoneName: string | undefined): number {
  if (zoneName === undefined || !Number.isFinite(wall)) return wall;
  const zone = zoneNamed(zoneName);
  const instant = zone.earliest(wall);
  return Number.isNaN(instant) ? zone.earliest(wall - DAY) + DAY : instant;
}

/** `Intl` takes each of these for the second zone, where most people mean the first. */
const AMBIGUOUS_ZONES = new Map([
  ['ACT', 'America/Rio_Branco or Australia/Darwin'],
  ['ART', 'America/Buenos_Aires or Africa/Cairo'],
  ['AST', 'America/Halifax or America/Anchorage'],
  ['ECT', 'America/Guayaquil or Europe/Paris'],
  ['NST', 'America/St_Johns or Pacific/Auckland'],
  ['SST', 'Pacific/Pago_Pago or Pacific/Guadalcanal'],
]);

export function checkZone(value: unknown, subject: string): void {
  if (typeof value !== 'string') throw wrongType('a string', subject, value);
  const meant = AMBIGUOUS_ZONES.get(value.toUpperCase());
  if (meant) throw outOfRange(`a zone's full name, such as ${meant}, and no ambiguous abbreviation`, subject, value);
  zoneNamed(value);
}
