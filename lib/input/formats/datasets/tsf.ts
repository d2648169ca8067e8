// The .tsf files of the Monash forecasting archive.
import { clockOf, dateOf, DAY, HOUR } from '../../../base/time/calendar.js';
import { toInstant } from '../../../base/time/zone.js';
import type { Series } from '../../../base/types.js';
import { kindOf } from '../../cells/cells.js';
import { quote } from '../../report.js';
import type { InputFile } from '../../source.js';
import { refuseLayoutOptions } from './cases.js';
import { declared, itemsOf, joinName, openDataset, valuesOf } from './dataset-file.js';

type Step = { months: number } | { milliseconds: number };

const STEPS: readonly [RegExp, Step][] = [
  [/^(year(ly|s)?|annual)$/, { months: 12 }],
  [/^quarter(ly|s)?$/, { months: 3 }],
  [/^month(ly|s)?$/, { months: 1 }],
  [/^week(ly|s)?$/, { milliseconds: 7 * DAY }],
  [/^(daily|days?)$/, { milliseconds: DAY }],
  [/^hour(ly|s)?$/, { milliseconds: HOUR }],
  [/^half_hourly$/, { milliseconds: HOUR / 2 }],
  [/^minute(ly|s)?$/, { milliseconds: 60_000 }],
  [/^second(ly|s)?$/, { milliseconds: 1000 }],
];

/** Such as `monthly` or `10_minutes`. */
function stepOf(frequency: string): Step | undefined {
  const [, count = 1, unit] = /^(?:([1-9]\d*)_)?(.*)$/s.exec(frequency.toLowerCase())!;
  const step = STEPS.find(([name]) => name.test(unit))?.[1];
  return step && ('months' in step ? { months: step.months * +count } : { milliseconds: step.milliseconds * +count });
}

/** The 31st becomes the last day of a shorter month. */
function addMonths(wall: number, months: number): number {
  const date = new Date(wall);
  const day = date.getUTCDate();
  date.setUTCMonth(date.getUTCMonth() + months + 1, 0);
  return date.setUTCDate(Math.min(day, date.getUTCDate()));
}

function timesFrom(
  text: string,
  step: Step,
  length: number,
  line: number,
  { options, report }: InputFile,
): Float64Array {
  const parts = /^(\d{4})-(\d\d)-(\d\d)(?:[ T](\d\d)-(\d\d)-(\d\d))?$/.exec(text)?.slice(1) ?? [];
  const [year, month, day, hour = 0, minute = 0, second = 0] = parts.filter(Boolean).map(Number);
  const wall = dateOf(year, month, day) + clockOf(hour, minute, second);
  const start = toInstant(wall, options.zone);
  // Days and months follow the calendar. Shorter steps run on evenly when the clocks change.
  const times = new Float64Array(length).map((_, at) => {
    if ('months' in step) return toInstant(addMonths(wall, at * step.months), options.zone);
    return step.milliseconds % DAY
      ? start + at * step.milliseconds
      : toInstant(wall + at * step.milliseconds, options.zone);
  });
  if (Math.abs(times.at(-1)!) <= 8.64e15) return times;
  throw report.error(
    'TIME',
    `${quote(text)} is no start for this series. Pass --time none to read the values alone.`,
    line,
  );
}

export async function* readTsf(file: InputFile): AsyncGenerator<Series> {
  const { options, report } = file;
  refuseLayoutOptions(file);
  if (options.column !== undefined && String(options.column) !== '1') {
    throw report.error('COLUMN', '--column does not apply, since each line of this file is one series.');
  }
  const dataset = await openDataset(file, '');
  const attributes = dataset.declarations
    .filter(({ key }) => key === 'attribute')
    .map(({ value }) => value.toLowerCase().split(/\s+/));
  const placesOf = (test: (attribute: string[]) => boolean): number[] =>
    [...attributes.keys()].filter((at) => test(attributes[at]));
  const named = placesOf(([name]) => name === 'series_name');
  const naming = named.length > 0 ? named : placesOf(([, type]) => type !== 'date');
  const [startAt] =
    options.time === false
      ? []
      : [...placesOf(([name]) => name === 'start_timestamp'), ...placesOf(([, type]) => type === 'date')];
  const frequency = declared(dataset, 'frequency');
  const step = startAt === undefined ? undefined : stepOf(frequency ?? '');
  if (startAt !== undefined && !step) {
    report.notice(
      `the frequency ${frequency ? `${quote(frequency)} is unknown` : 'is not given'}, so no times are kept.`,
    );
  }
  let number = 0;
  for await (const lines of dataset.records) {
    for (const { text, number: line } of lines) {
      const fields = text.split(':', attributes.length + 2).map((field) => field.trim());
      // A series' name may start as a comment does.
      const isSeries = fields.length === attributes.length + 1 && kindOf(fields.at(-1)!.split(',', 1)[0]) !== 'text';
      if (/^[#%]/.test(text) && !(isSeries && /^.\S/.test(text))) continue;
      if (fields.length !== attributes.length + 1) {
        throw report.error(
          'FORMAT',
          `a line must have ${attributes.length} attributes and its values, with colons between.`,
          line,
        );
      }
      const values = valuesOf(itemsOf(fields.at(-1)!, ','), line, file);
      const name = joinName(...naming.map((at) => fields[at])) || String(number + 1);
      number++;
      yield { name, values, ...(step && { times: timesFrom(fields[startAt], step, values.length, line, file) }) };
    }
  }
  if (number === 0) yield { name: '', values: new Float64Array(0) };
}
