/** Asking `Intl` takes a few milliseconds a language, so each group is loaded only when those before it fail. */
const LANGUAGES = [
  'en en-GB',
  'de de-AT fr es it pt nl',
  // Not Croatian: it shares names with Polish and Czech, but for other months.
  'sv da nb fi is pl cs sk sl hu ro tr el ru uk bg sr sr-Latn lt lv et id ms ar',
].map((group) => group.split(' '));

/** Where a name and two digits are all there is: in more languages, too many codes such as `PRO-12` would be months. */
export const WESTERN = 2;

const ENGLISH = ['jan', 'feb', 'mar', 'apr', 'may', 'jun', 'jul', 'aug', 'sep', 'oct', 'nov', 'dec'];

function fold(word: string): string {
  return word
    .toLowerCase()
    .normalize('NFD')
    .replace(/\p{M}|\.$/gu, '')
    .replaceAll('ı', 'i');
}

/** The names that `style` gives one part of each date, folded. */
function namesIn(language: string, style: Intl.DateTimeFormatOptions, part: string, dates: number[]): string[] {
  const format = new Intl.DateTimeFormat(language, { ...style, timeZone: 'UTC', calendar: 'gregory' });
  return dates.map((date) => fold(format.formatToParts(date).find(({ type }) => type === part)?.value ?? ''));
}

function monthsIn(languages: readonly string[], shortened: boolean): Map<string, number> {
  const dates = ENGLISH.map((_, month) => Date.UTC(2001, month, 15));
  // Excel's German for March.
  const months = new Map([['mrz', 3]]);
  const add = (name: string, month: number): unknown =>
    months.set(name, (months.get(name) ?? month) === month ? month : NaN);
  for (const language of languages) {
    for (const month of ['long', 'short'] as const) {
      // Many languages inflect a month's name after a day.
      for (const day of [undefined, 'numeric'] as const) {
        namesIn(language, { month, day }, 'month', dates).forEach((name, at) => {
          for (let length = shortened ? 3 : name.length; length <= name.length; length++) {
            add(name.slice(0, length), at + 1);
          }
        });
      }
    }
  }
  return months;
}

const monthsByGroup: Map<string, number>[] = [];

/** 1 to 12 for a month's name, its first letters or M01 to M12, or else NaN. */
export function parseMonth(word: string, groups = LANGUAGES.length): number {
  const english = ENGLISH.indexOf(word.toLowerCase());
  if (english >= 0) return english + 1;
  if (/^M(0[1-9]|1[0-2])$/.test(word)) return Number(word.slice(1));
  const name = fold(word);
  if (!/^\p{L}{3,14}$/u.test(name)) return NaN;
  for (const [group, languages] of LANGUAGES.slice(0, groups).entries()) {
    const month = (monthsByGroup[group] ??= monthsIn(languages, group < WESTERN)).get(name);
    if (month !== undefined) return month;
  }
  return NaN;
}

let weekdays: Set<string> | undefined;

export function isWeekday(word: string): boolean {
  const dates = Array.from({ length: 7 }, (_, day) => Date.UTC(2001, 0, day + 1));
  weekdays ??= new Set(
    LANGUAGES.flat().flatMap((language) =>
      (['long', 'short'] as const).flatMap((weekday) => namesIn(language, { weekday }, 'weekday', dates)),
    ),
  );
  return weekdays.has(fold(word));
}
