import uPlot from 'uplot';
import { formatNumber, formatTick, formatTime } from '../text/format.js';
import type { Span, Stretch } from '../data/source.js';

export interface ChartOptions {
  stretch: Stretch;
  marked?: Span;
  /** Turns on the axes and selection by dragging. */
  onSelect?: (span: Span) => void;
}

const AXIS_FONT = '11px system-ui, sans-serif';
const MOST_DOTS = 24;
/** Keeps the ends of a scale far enough apart for doubles to place ticks between them. */
const LEAST_RELATIVE_HEIGHT = 1e-9;

function colour(name: string): () => string {
  return () => getComputedStyle(document.documentElement).getPropertyValue(name);
}

function toData({ offset, values }: Stretch, marked: Span | undefined): uPlot.AlignedData {
  const offsets = values.map((_, at) => offset + at);
  const heights = values.map((value) => (value !== null && Number.isFinite(Number(value)) ? Number(value) : null));
  const inMark = (at: number): boolean => marked !== undefined && offsets[at] >= marked.from && offsets[at] < marked.to;
  return [offsets, heights, heights.map((height, at) => (inMark(at) ? height : null))];
}

function heightRange(_plot: uPlot, least: number | null, most: number | null): uPlot.Range.MinMax {
  if (least === null || most === null) return [0, 1];
  const margin = Math.max((most - least) * 0.1, Math.abs(most) * LEAST_RELATIVE_HEIGHT) || 1;
  return [least - margin, most + margin];
}

function axes({ offset, times }: Stretch): uPlot.Axis[] {
  const common = { font: AXIS_FONT, stroke: colour('--quiet'), ticks: { show: false } };
  const grid = { stroke: colour('--grid'), width: 1 };
  const label = (tick: number): string => {
    const time = times?.[tick - offset];
    return typeof time === 'number' ? formatTime(time).replace(' ', '\n') : formatNumber(tick);
  };
  const incrs = [1, 10, 100, 1000].flatMap((power) => [power, 2 * power, 5 * power]);
  const widest = (labels: string[] | null): number => Math.max(3, ...(labels ?? []).map(({ length }) => length));
  return [
    {
      ...common,
      grid,
      incrs,
      size: times ? 38 : 26,
      space: times ? 100 : 80,
      values: (_plot, ticks) => ticks.map(label),
    },
    {
      ...common,
      grid,
      size: (_plot, labels) => 12 + 7 * widest(labels),
      values: (_plot, ticks) => ticks.map(formatTick),
    },
  ];
}

function shade(plot: uPlot, { from, to }: Span): void {
  const { ctx, bbox } = plot;
  const left = Math.max(plot.valToPos(from, 'x', true), bbox.left);
  const right = Math.min(plot.valToPos(to - 1, 'x', true), bbox.left + bbox.width);
  if (right <= left) return;
  ctx.save();
  ctx.fillStyle = colour('--tint')();
  ctx.fillRect(left, bbox.top, right - left, bbox.height);
  ctx.restore();
}

function selectedSpan(plot: uPlot): Span {
  const { left, width } = plot.select;
  return { from: Math.round(plot.posToVal(left, 'x')), to: Math.round(plot.posToVal(left + width, 'x')) + 1 };
}

/** Draws into `host` and follows its size. Returns the function that removes the chart. */
export function drawChart(host: HTMLElement, { stretch, marked, onSelect }: ChartOptions): () => void {
  const size = (): { width: number; height: number } => ({ width: host.clientWidth, height: host.clientHeight });
  const dots = marked !== undefined && marked.to - marked.from <= MOST_DOTS;
  const options: uPlot.Options = {
    ...size(),
    padding: onSelect ? [6, 36, 0, 0] : [2, 4, 2, 4],
    legend: { show: false },
    cursor: { show: onSelect !== undefined, y: false, drag: { setScale: false, dist: 4 } },
    scales: { x: { time: false }, y: { range: heightRange } },
    axes: onSelect ? axes(stretch) : [{ show: false }, { show: false }],
    series: [
      {},
      { stroke: colour('--context'), width: 1.25, points: { show: false } },
      { stroke: colour('--accent'), width: 2, points: { show: dots, size: 5, fill: colour('--accent') } },
    ],
    hooks: {
      drawClear: [(plot) => marked && shade(plot, marked)],
      setSelect: [(plot) => plot.select.width > 0 && onSelect?.(selectedSpan(plot))],
    },
  };
  const plot = new uPlot(options, toData(stretch, marked), host);
  const observer = new ResizeObserver(() => plot.setSize(size()));
  observer.observe(host);
  return () => {
    observer.disconnect();
    plot.destroy();
  };
}
