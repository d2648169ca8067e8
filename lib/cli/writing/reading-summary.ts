import { showTime } from '../../base/time/calendar.js';
import { offsetIn } from '../../base/time/zone.js';
import type { Series } from '../../base/types.js';
import type { ColumnsRead } from '../../input/index.js';
import { printable } from '../../output/escape.js';

const MOST_NAMED = 5;

function columnsText(names: ReadonlySet<string>): string {
  const shown = [...names]
    .slice(0, MOST_NAMED)
    .map((name) => printable(name.length > 40 ? `${name.slice(0, 40)}…` : name));
  const more = names.size > MOST_NAMED ? ` and ${names.size - MOST_NAMED} more` : '';
  return `${names.size > 1 || /^\w+ to \w+$/.test(shown[0]) ? 'columns' : 'column'} ${shown.join(', ')}${more}`;
}

/** What the readers chose and found, so that a wrong column or a wrong century shows at once. */
export class ReadingSummary {
  seriesCount = 0;
  readonly #values = new Set<string>();
  readonly #times = new Set<string>();
  #first = Infinity;
  #last = -Infinity;

  readonly onColumns = ({ values, times }: ColumnsRead): void => {
    for (const name of values) this.#values.add(name);
    for (const name of times) this.#times.add(name);
  };

  note({ times, continues }: Series): void {
    if (!continues) this.seriesCount++;
    if (!times?.length) return;
    this.#first = Math.min(this.#first, times[0]);
    this.#last = Math.max(this.#last, times[times.length - 1]);
  }

  /** Nothing for input that has neither columns nor times. */
  lineIn(zone: string | undefined): string | undefined {
    const isDated = this.#first <= this.#last;
    if (this.#values.size === 0 && !isDated) return undefined;
    const values = this.#values.size > 0 ? `values from ${columnsText(this.#values)}` : 'values';
    const source = this.#times.size > 0 ? columnsText(this.#times) : undefined;
    if (!isDated) return `Read ${values}, ${source ? `ordered by ${source}, with no dates` : 'with no times'}.`;
    const [first, last] = [this.#first, this.#last].map((time) => showTime(time + offsetIn(zone, time)));
    const where = `${first}${last}`.includes('T') ? ` ${printable(zone ?? 'UTC')}` : '';
    return `Read ${values} and times${source ? ` from ${source}` : ''}: ${first} to ${last}${where}.`;
  }
}
