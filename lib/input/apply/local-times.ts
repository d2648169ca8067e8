import { DAY, HOUR } from '../../base/time/calendar.js';
import { type Zone, zoneNamed } from '../../base/time/zone.js';

/** Between them, these have put their clocks back on nearly every night that any zone has. */
const CHANGING_ZONES = [
  ...['Europe/Berlin', 'America/New_York', 'Europe/London', 'Europe/Athens', 'Australia/Sydney', 'Pacific/Auckland'],
  ...['Europe/Moscow', 'America/Mexico_City', 'America/Sao_Paulo', 'America/Santiago', 'America/Asuncion'],
  ...['America/Havana', 'Atlantic/Azores', 'Asia/Jerusalem', 'Asia/Beirut', 'Asia/Tehran', 'Africa/Cairo'],
  ...['Africa/Casablanca', 'Europe/Istanbul', 'Asia/Amman'],
];

function zoneThatRepeats(wall: number): string | undefined {
  const hour = Math.floor((wall - Math.floor(wall / DAY) * DAY) / HOUR);
  return hour > 4 && hour < 23 ? undefined : CHANGING_ZONES.find((name) => zoneNamed(name).repeats(wall));
}

export interface RepeatedHour {
  /** The first row of the second pass. */
  at: number;
  /** One zone whose clocks went back then. */
  zone: string;
}

/** Finds where wall times, in order on either side, go over an hour again on a night when clocks went back. */
export function findRepeatedHour(times: Float64Array): RepeatedHour | undefined {
  for (let at = 1; at < times.length; at++) {
    const step = times[at] - times[at - 1];
    if (!(Math.abs(step) < HOUR)) continue;
    const before = at > 1 ? times[at - 1] - times[at - 2] : NaN;
    const after = at + 1 < times.length ? times[at + 1] - times[at] : NaN;
    const pace = Number.isNaN(before) ? after : before;
    if (pace * step > 0 || !(Math.abs(pace) > 0 && Math.abs(pace) <= HOUR) || pace * after <= 0) continue;
    // With the hour put back in, the step would be like those around it.
    if (HOUR - Math.abs(step) > Math.max(2 * Math.max(Math.abs(pace), Math.abs(after) || 0), HOUR / 2)) continue;
    const zone = zoneThatRepeats(times[at]);
    if (zone && zoneNamed(zone).repeats(times[at - 1])) return { at, zone };
  }
  return undefined;
}

/** For the rows of one repeated hour, whether each is of its second pass. Nothing if their order does not tell. */
function secondPass(walls: Float64Array, rows: readonly number[], oldestFirst = false): boolean[] | undefined {
  const [first, last] = [rows[0], rows.at(-1)!];
  if (last - first + 1 !== rows.length) return undefined;
  const [before, after] = [walls[first] - walls[first - 1], walls[last + 1] - walls[last]];
  const steps = rows.slice(1).map((row) => Math.sign(walls[row] - walls[row - 1]));
  const around = (Math.sign(before) || 0) + (Math.sign(after) || 0);
  const isLonePair = oldestFirst && walls.length === 2 && rows.length === 2;
  const direction = isLonePair ? 1 : Math.sign(steps.reduce((sum, step) => sum + step, around)) || 1;
  const turns = steps.filter((step) => step === -direction).length;
  if (turns > 1) return undefined;
  if (turns === 1) return rows.map((_, at) => at > steps.indexOf(-direction) === direction > 0);
  // Hourly rows, or rows sorted by the clock: of two with one time, the file's order tells which came first.
  if (steps.some((step, at) => step === 0 && steps[at + 1] === 0)) return undefined;
  return rows.map((_, at) => steps[direction > 0 ? at - 1 : at] === 0);
}

export interface ZoneFault {
  at: number;
  /** Clocks never showed this time, or showed it twice. */
  kind: 'skipped' | 'repeated';
}

/**
 * Turns one series' wall times, in the order of the file, into instants. Where `isWall` is 0, a time is one already.
 * `laterOf` gets the times that nothing places in either pass. `oldestFirst` settles a lone pair of rows.
 */
export function applyZone(
  times: Float64Array,
  isWall: Float64Array,
  zone: Zone,
  oldestFirst: boolean,
  laterOf: Map<number, number>,
): ZoneFault | undefined {
  const walls = times.slice();
  const rowsByNight = new Map<number, number[]>();
  const areDates = walls.every((wall, at) => !isWall[at] || wall % DAY === 0);
  for (let at = 0; at < walls.length; at++) {
    if (!isWall[at]) continue;
    times[at] = areDates ? zone.startOfDay(walls[at]) : zone.earliest(walls[at]);
    if (Number.isNaN(times[at])) {
      times[at] = walls[at];
      return { at, kind: 'skipped' };
    }
    if (!zone.repeats(walls[at])) continue;
    const night = Math.round(walls[at] / DAY);
    if (rowsByNight.has(night)) rowsByNight.get(night)!.push(at);
    else rowsByNight.set(night, [at]);
  }
  for (const rows of rowsByNight.values()) {
    const isLater = secondPass(walls, rows, oldestFirst);
    if (!isLater) {
      times[rows[0]] = walls[rows[0]];
      return { at: rows[0], kind: 'repeated' };
    }
    if (!isLater.includes(true)) for (const row of rows) laterOf.set(times[row], zone.latest(walls[row]));
    for (const [at, row] of rows.entries()) if (isLater[at]) times[row] = zone.latest(walls[row]);
  }
  return undefined;
}
