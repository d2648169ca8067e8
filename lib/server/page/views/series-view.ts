import type { SeriesInfo } from '../../../types.js';
import { drawChart } from '../charts/chart.js';
import { byId, onClick, onSubmit } from '../dom.js';
import { counted, formatNumber } from '../text/format.js';
import { Latest } from '../latest.js';
import { patternOf } from '../data/shape.js';
import type { Source, Span } from '../data/source.js';

const FIRST_WIDTH = 120;
const LEAST_WIDTH = 15;
/** Browsers grow slow with a long datalist. Any other name can still be typed. */
const MOST_SUGGESTIONS = 200;

/** A movable window on one series, from which a stretch can be taken as the pattern. */
export class SeriesView {
  readonly #name = byId('series', HTMLInputElement);
  readonly #offset = byId('stretch-offset', HTMLInputElement);
  readonly #length = byId('stretch-length', HTMLInputElement);
  readonly #problem = byId('series-problem', HTMLElement);
  readonly #loading = new Latest(({ message }) => (this.#problem.textContent = message));
  #source!: Source;
  #series: SeriesInfo | undefined;
  #centre = 0;
  #width = FIRST_WIDTH;
  #marked: Span | undefined;
  #removeChart: (() => void) | undefined;

  constructor(private readonly onPick: (pattern: number[]) => void) {
    this.#name.addEventListener('input', () => this.#suggest(this.#name.value));
    this.#name.addEventListener('change', () => this.show(this.#name.value));
    // A datalist offers only what contains the text, so the name makes way for the whole list.
    this.#name.addEventListener('focus', () => this.#suggest((this.#name.value = '')));
    this.#name.addEventListener('blur', () => (this.#name.value ||= this.#name.placeholder));
    onClick('earlier', () => this.#move(-0.5, 1));
    onClick('later', () => this.#move(0.5, 1));
    onClick('zoom-out', () => this.#move(0, 2));
    onClick('zoom-in', () => this.#move(0, 0.5));
    onSubmit('stretch-form', () => {
      const from = this.#offset.valueAsNumber;
      this.#centre = from + this.#length.valueAsNumber / 2;
      this.#pick({ from, to: from + this.#length.valueAsNumber });
    });
  }

  open(source: Source): void {
    this.#source = source;
    this.#series = undefined;
    this.#width = FIRST_WIDTH;
    this.#length.max = String(source.maxValues);
    if (source.index.series.length > 0) this.show(source.index.series[0].name);
  }

  show(name: string, marked?: Span): void {
    this.#loading.start(async (signal) => {
      this.#series = await this.#source.series(name, signal);
      this.#name.value = this.#name.placeholder = name;
      this.#mark(marked);
      this.#centre = marked ? (marked.from + marked.to) / 2 : 0;
      if (marked) this.#width = Math.max(this.#width, 2 * (marked.to - marked.from));
      await this.#draw(signal);
    });
  }

  #suggest(text: string): void {
    const wanted = text.toLowerCase();
    const offered = this.#source.index.series.filter(({ name }) => name.toLowerCase().includes(wanted));
    const options = offered.slice(0, MOST_SUGGESTIONS).map(({ name }) => new Option(name, name));
    byId('series-names', HTMLDataListElement).replaceChildren(...options);
  }

  #mark(span: Span | undefined): void {
    this.#marked = span;
    if (!span) return;
    this.#offset.valueAsNumber = span.from;
    this.#length.valueAsNumber = span.to - span.from;
  }

  #move(shift: number, zoom: number): void {
    const widest = Math.min(this.#source.maxValues, this.#series?.length ?? 0);
    this.#centre += shift * this.#width;
    this.#width = Math.max(LEAST_WIDTH, Math.round(Math.min(Math.min(this.#width, widest) * zoom, widest)));
    this.#loading.start((signal) => this.#draw(signal));
  }

  #pick(span: Span): void {
    const series = this.#series;
    if (!series) return;
    this.#loading.start(async (signal) => {
      if (span.to > series.length)
        throw new Error(`This series has only ${counted(series.length, 'value', 'values')}.`);
      this.onPick(patternOf((await this.#source.read(series, span, signal)).values));
      this.#mark(span);
      await this.#draw(signal);
    });
  }

  async #draw(signal: AbortSignal): Promise<void> {
    const series = this.#series;
    if (!series) return;
    const width = Math.min(this.#width, this.#source.maxValues, series.length);
    const from = Math.max(0, Math.min(Math.round(this.#centre - width / 2), series.length - width));
    this.#centre = from + width / 2;
    const stretch = await this.#source.read(series, { from, to: from + width }, signal);

    this.#problem.textContent = '';
    const range = `Offsets ${formatNumber(from)} to ${formatNumber(from + width - 1)} of ${formatNumber(series.length)}.`;
    byId('series-range', HTMLElement).textContent = width > 0 ? range : 'This series is empty.';
    this.#removeChart?.();
    this.#removeChart = drawChart(byId('series-chart', HTMLElement), {
      stretch,
      marked: this.#marked,
      onSelect: (span) => this.#pick(span),
    });
  }
}
