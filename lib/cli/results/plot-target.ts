import { UsageError } from '../terminal/failure.js';
import { checkTarget } from '../writing/target-file.js';

/** Refuses, before any long work, a `--plot` that cannot be written or that would replace one of `inputs`. */
export function checkPlotTarget(plot: string | undefined, inputs: readonly string[]): void {
  if (plot === undefined) return;
  if (!/\.svg$/i.test(plot)) throw new UsageError(`--plot draws SVG. Give a name ending in .svg, not "${plot}".`);
  checkTarget(plot, inputs);
}
