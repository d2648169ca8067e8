import uPlot from 'uplot';

export type PlotOptions = Omit<uPlot.Options, 'width' | 'height'>;

/** Keeps the ends of a scale far enough apart for doubles to place ticks between them. */
const LEAST_RELATIVE_HEIGHT = 1e-9;
/** A hidden host has no size, and uPlot needs room for its axes. */
const LEAST_SIZE = 100;

export const WHOLE_STEPS = [1, 10, 100, 1000, 10_000].flatMap((power) => [power, 2 * power, 5 * power]);

/** Read at each drawing, so that it follows the colour scheme. */
export function colour(name: string): () => string {
  return () => getComputedStyle(document.documentElement).getPropertyValue(name);
}

export function heightRange(_plot: uPlot, least: number | null, most: number | null): uPlot.Range.MinMax {
  if (least === null || most === null) return [0, 1];
  const margin = Math.max((most - least) * 0.08, Math.abs(most) * LEAST_RELATIVE_HEIGHT) || 1;
  return [least - margin, most + margin];
}

export function axis(label: (tick: number) => string, options: uPlot.Axis = {}): uPlot.Axis {
  return {
    font: '11px system-ui, sans-serif',
    stroke: colour('--quiet'),
    ticks: { show: false },
    grid: { stroke: colour('--grid'), width: 1 },
    size: (_plot, labels: string[] | null) => 12 + 7 * Math.max(3, ...(labels ?? []).map(({ length }) => length)),
    values: (_plot, ticks) => ticks.map(label),
    ...options,
  };
}

/** Tints the plot's background between two places on the x axis. */
export function shade(plot: uPlot, from: number, to: number, colourName: string): void {
  const { ctx, bbox } = plot;
  const left = Math.max(plot.valToPos(from, 'x', true), bbox.left);
  const right = Math.min(plot.valToPos(to, 'x', true), bbox.left + bbox.width);
  if (right <= left) return;
  ctx.save();
  ctx.fillStyle = colour(colourName)();
  ctx.fillRect(left, bbox.top, right - left, bbox.height);
  ctx.restore();
}

/** A plot that fills its host, and follows the host's size and the colour scheme. */
export class Chart {
  plot: uPlot | undefined;

  constructor(readonly host: HTMLElement) {
    new ResizeObserver(() => this.plot?.setSize(this.#size)).observe(host);
    matchMedia('(prefers-color-scheme: dark)').addEventListener('change', () => this.plot?.redraw(false));
  }

  get #size(): { width: number; height: number } {
    return { width: Math.max(this.host.clientWidth, LEAST_SIZE), height: Math.max(this.host.clientHeight, LEAST_SIZE) };
  }

  /** uPlot's own cursor stays off, because it knows only the mouse. See `Cursor`. */
  draw(options: PlotOptions, data: uPlot.AlignedData): void {
    this.clear();
    this.plot = new uPlot(
      { ...this.#size, legend: { show: false }, cursor: { show: false }, ...options },
      data,
      this.host,
    );
  }

  clear(): void {
    this.plot?.destroy();
    this.plot = undefined;
  }
}
