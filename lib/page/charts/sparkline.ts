import type { JsonValue } from '../../server/replies.js';
import { extremes, heightsOf } from '../data/shape.js';
import { svgElement } from '../dom.js';

/** A small line of the values. Any after the first `length` are drawn faintly, in the right half. */
export function sparkline(values: readonly JsonValue[], length = values.length): SVGSVGElement {
  const heights = heightsOf(values);
  const [low, high] = extremes(heights);
  const after = values.length - length;
  const x = (at: number): number => (at < length ? at / Math.max(length - 1, 1) : 1 + (at - length + 1) / after);
  const path = (from: number, to: number): string =>
    heights
      .slice(from, to)
      .map((height, at) => {
        if (height === null) return '';
        const y = high === low ? 50 : (100 * (high - height)) / (high - low);
        return `${at === 0 || heights[from + at - 1] === null ? 'M' : 'L'}${x(from + at).toFixed(4)} ${y.toFixed(1)}`;
      })
      .join('');
  const svg = svgElement('svg', {
    class: 'sparkline',
    viewBox: `0 0 ${after > 0 ? 2 : 1} 100`,
    preserveAspectRatio: 'none',
    'aria-hidden': 'true',
  });
  svg.append(
    svgElement('path', { class: 'after', d: path(length - 1, values.length) }),
    svgElement('path', { d: path(0, length) }),
  );
  return svg;
}
