export const DAY = 86_400_000;
export const HOUR = 3_600_000;

/** The years 0 to 9999. A number beyond them is nearly always in the wrong unit, such as nanoseconds. */
export function isInCalendar(time: number): boolean {
  return time >= -62_167_219_200_000 && time < 253_402_300_800_000;
}

export const IN_CALENDAR = 'milliseconds since 1970 within the years 0 to 9999';

const DAYS_BEFORE = [0, 31, 59, 90, 120, 151, 181, 212, 243, 273, 304, 334, 365];

/** NaN for a date that does not exist. Several times faster than `Date.UTC`, which also lets 31 April pass. */
export function dateOf(year: number, month: number, day: number): number {
  if (!(year >= 1 && year <= 9999 && month >= 1 && month <= 12 && day >= 1)) return NaN;
  const leap = (year & 3) === 0 && ((year | 0) % 100 !== 0 || (year & 15) === 0) ? 1 : 0;
  if (day > DAYS_BEFORE[month] - DAYS_BEFORE[month - 1] + (month === 2 ? leap : 0)) return NaN;
  const past = year - 1;
  const days = past * 365 + (past >> 2) - ((past / 100) | 0) + ((past / 400) | 0) - 719_163;
  return (days + DAYS_BEFORE[month - 1] + (month > 2 ? leap : 0) + day) * DAY;
}

export function clockOf(hour: number, minute: number, second: number): number {
  const valid = hour >= 0 && minute >= 0 && minute < 60 && second >= 0 && second < 61;
  // Whole microseconds keep 1.001 seconds from becoming 1000.9999 milliseconds.
  const clock = hour * HOUR + minute * 60_000 + Math.round(second * 1e6) / 1000;
  return valid && clock <= DAY + 1000 ? clock : NaN;
}

const ZONE_HOURS = new Map(
  Object.entries({
    ...{ z: 0, ut: 0, utc: 0, gmt: 0, wet: 0, west: 1, bst: 1, cet: 1, cest: 2, eet: 2, eest: 3, msk: 3, jst: 9 },
    ...{ est: -5, edt: -4, cst: -6, cdt: -5, mst: -7, mdt: -6, pst: -8, pdt: -7, aest: 10, aedt: 11 },
  }),
);
/** Only a colon may come before one digit of minutes or seconds, since 9.5 is a number. */
const CLOCK =
  /^(\d\d?)(?:[:.h](\d\d|(?<=:)\d(?!\.))(?:[:.](\d\d(?:[.,:]\d+)?|(?<=:\d+:)\d(?:[.,]\d+)?))?)? ?(?:([ap])\.?m\.?)? ?([a-z]+)? ?(?:([+-])(\d\d?):?(\d\d)?)?(?: utc)?$/;

/** Out of range for any part of a time. Unlike NaN, it keeps the arithmetic in integers. */
const NO_DIGITS = -10_000;

export function twoDigits(text: string, at: number): number {
  const tens = text.charCodeAt(at) - 48;
  const ones = text.charCodeAt(at + 1) - 48;
  return tens >= 0 && tens <= 9 && ones >= 0 && ones <= 9 ? tens * 10 + ones : NO_DIGITS;
}

/** The common case without a regular expression: hh:mm[:ss[.fff]][Z|±hh:mm]. */
export function plainClock(text: string, from: number): number {
  if (from + 5 > text.length || text[from + 2] !== ':') return NaN;
  let at = from + 5;
  let second = 0;
  if (at < text.length && text[at] === ':') {
    second = twoDigits(text, at + 1);
    at += 3;
    if (at < text.length && text[at] === '.') {
      for (let scale = 0.1; ++at < text.length && text[at] >= '0' && text[at] <= '9'; scale /= 10) {
        second += (text.charCodeAt(at) - 48) * scale;
      }
    }
  }
  const clock = clockOf(twoDigits(text, from), twoDigits(text, from + 3), second);
  if (at === text.length || (at + 1 === text.length && text[at] === 'Z')) return clock;
  if (at + 6 !== text.length || text[at + 3] !== ':') return NaN;
  const offset = clockOf(twoDigits(text, at + 1), twoDigits(text, at + 4), 0);
  return text[at] === '+' ? clock - offset : text[at] === '-' ? clock + offset : NaN;
}

/** Milliseconds from midnight UTC for the time of day that starts at `from`, or NaN. */
export function parseClock(text: string, from = 0): number {
  const plain = plainClock(text, from);
  if (!Number.isNaN(plain)) return plain;
  const stopwatch = /^(\d\d?):(\d\d?\.\d{3})$/.exec(text);
  if (stopwatch) return clockOf(0, +stopwatch[1], +stopwatch[2]);
  const match = CLOCK.exec(text.slice(from).toLowerCase().replace(/\s+/g, ' '));
  if (!match) return NaN;
  const [, hour, minute, second = '0', half, zone = 'z', sign, offsetHours = '0', offsetMinutes = '0'] = match;
  // Moscow's offset depends on the date, so a time that follows one is left to `parseMoment`.
  if (zone === 'msk' && from > 0) return NaN;
  if (half ? +hour > 12 : minute === undefined) return NaN;
  const hours = half ? (+hour % 12) + (half === 'p' ? 12 : 0) : +hour;
  const offset = sign ? (sign === '-' ? -1 : 1) * clockOf(+offsetHours, +offsetMinutes, 0) : undefined;
  return (
    clockOf(hours, +(minute ?? 0), +second.replace(/[,:]/, '.')) - (offset ?? (ZONE_HOURS.get(zone) ?? NaN) * HOUR)
  );
}

/** In ISO 8601, without the parts that are zero. */
export function showTime(time: number): string {
  return new Date(time).toISOString().replace(/(T00:00:00)?\.000Z|Z/, '');
}

/** yyyy, yyyymm, yyyymmdd and so on, down to seconds. */
export function parseCompact(digits: string): number {
  if (digits.length < 4 || digits.length > 14 || digits.length % 2 === 1) return NaN;
  const part = (at: number, absent: number): number => (at < digits.length ? twoDigits(digits, at) : absent);
  const year = part(0, 0) * 100 + part(2, 0);
  return dateOf(year, part(4, 1), part(6, 1)) + clockOf(part(8, 0), part(10, 0), part(12, 0));
}
