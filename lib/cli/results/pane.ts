import { xmlText } from '../../output/escape.js';
import { thin } from './panel.js';

type Span = readonly [least: number, greatest: number];

/** About five round numbers within a span. */
function ticksIn([least, greatest]: Span, smallestStep = 0): number[] {
  const rough = (greatest - least) / 6;
  const power = 10 ** Math.floor(Math.log10(rough));
  const step = Math.max(smallestStep, power * ([1, 2, 5].find((factor) => factor * power >= rough) ?? 10));
  const first = Math.ceil(least / step);
  const length = Math.floor(greatest / step) - first + 1;
  return Array.from({ length }, (_, index) => Number(((first + index) * step).toPrecision(12)));
}

/** A framed chart of lines that have one value a step, from step 0 to `lastStep`. What leaves the frame is cut off. */
export class Pane {
  static readonly HEIGHT = 280;
  private static readonly INSET = 6;
  private readonly labels: string[] = [];
  private readonly marks: string[] = [];

  constructor(
    private readonly width: number,
    private readonly lastStep: number,
    private readonly span: Span,
  ) {}

  /** Numbers the steps, with `first` for step 0. */
  labelSteps(first: number): void {
    for (const tick of ticksIn([first, first + this.lastStep], 1)) {
      const place = `x="${this.x(tick - first)}" y="${Pane.HEIGHT + 16}"`;
      this.labels.push(`<text class="note" ${place} text-anchor="middle">${tick}</text>`);
    }
  }

  labelValues(format: (value: number) => string): void {
    for (const tick of ticksIn(this.span)) {
      const y = this.y(tick);
      this.marks.push(`<path class="${tick === 0 ? 'zero' : 'grid'}" d="M0 ${y}H${this.width}"/>`);
      this.labels.push(`<text class="note" x="${this.width + 6}" y="${y}" dy="4">${format(tick)}</text>`);
    }
  }

  /** NaN breaks the line. A browser shows `title` on hover. */
  line(kind: string, values: readonly number[], title = ''): void {
    const path = [...new Set([0, ...thin(values, 0, values.length)])]
      .map((step, at, steps) => {
        if (Number.isNaN(values[step])) return '';
        return `${at === 0 || Number.isNaN(values[steps[at - 1]]) ? 'M' : 'L'}${this.point(step, values[step])}`;
      })
      .join('');
    this.marks.push(`<path class="${kind}" d="${path}">${title && `<title>${xmlText(title)}</title>`}</path>`);
  }

  band(kind: string, lower: readonly number[], upper: readonly number[]): void {
    const edge = (values: readonly number[]): string[] =>
      [0, ...thin(values, 1, values.length)]
        .filter((step) => !Number.isNaN(values[step]))
        .map((step) => this.point(step, values[step]));
    this.marks.push(`<path class="${kind}" d="M${[...edge(lower), ...edge(upper).reverse()].join('L')}Z"/>`);
  }

  draw(left: number, top: number, title: string): string {
    const size = `width="${this.width}" height="${Pane.HEIGHT}"`;
    return [
      `<g transform="translate(${left} ${top})">`,
      `<text class="name" y="-8">${xmlText(title)}</text>`,
      `<svg ${size}>`,
      ...this.marks,
      '</svg>',
      `<rect class="frame" ${size}/>`,
      ...this.labels,
      '</g>',
    ].join('\n');
  }

  private x(step: number): string {
    return (Pane.INSET + (step / this.lastStep) * (this.width - 2 * Pane.INSET)).toFixed(1);
  }

  private y(value: number): string {
    const [least, greatest] = this.span;
    // Renderers drop a path with a huge coordinate.
    const height = Math.max(-100, Math.min(100, (value - least) / (greatest - least)));
    return (Pane.INSET + (1 - height) * (Pane.HEIGHT - 2 * Pane.INSET)).toFixed(1);
  }

  private point(step: number, value: number): string {
    return `${this.x(step)} ${this.y(value)}`;
  }
}
