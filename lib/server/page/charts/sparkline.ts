import type { JsonValue } from '../../replies.js';
import { extremes, heightsOf } from '../data/shape.js';
import { svgElement } from '../dom.js';

/** A small line of the values. Those after the first `length` are drawn faintly. */
export function sparkline(values: readonly JsonValue[], length = values.length): SVGSVGElement {
  const heights = heightsOf(values);
  const [low, high] = extremes(heights);
  const path = (from: number, to: number): string =>
    heights
      .slice(from, to)
      .map((height, at) => {
        if (height === null) return '';
        const y = high === low ? 50 : (100 * (high - height)) / (high - low);
        return `${at === 0 || heights[from + at - 1] === null ? 'M' : 'L'}${from + at} ${y.toFixed(1)}`;
      })
      .join('');
  const svg = svgElement('svg', {
    class: 'sparkline',
    viewBox: `0 0 ${Math.max(values.length - 1, 1)} 100`,
    preserveAspectRatio: 'none',
    'aria-hidden': 'true',
  });
  svg.append(
    svgElement('path', { class: 'after', d: path(length - 1, values.length) }),
    svgElement('path', { d: path(0, length) }),
  );
  return svg;
}
