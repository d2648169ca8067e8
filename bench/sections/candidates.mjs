// The paper's Table 3: rows left after each phase, for each match.
import { OrderIndex } from 'order-preserving-index';

import { figure, sum, table } from '../measure.mjs';
import { patternsOf } from '../workload.mjs';

/** The paper's figures after Phase 1 and Phase 2, by series, pattern length and q = 3, 6, 9. */
// prettier-ignore
const PAPER = {
  rwalk: { 10: [[12.81, 8.13], [35.3, 2.81], [1325.32, 6.06]], 15: [[23.62, 15.36], [20.26, 2.21], [438.92, 3.24]], 20: [[1.39, 1.29], [1.08, 1.02], [2.1, 1.01]] },
  rand: { 10: [[2984.41, 2035.82], [808.16, 53.33], [104819.21, 221.74]], 15: [[49.7, 34.53], [1.2, 1.01], [2.11, 1]], 20: [[1.27, 1.17], [1, 1], [1, 1]] },
  ran127: { 10: [[1470.69, 1033.44], [563.43, 53.21], [50448.11, 308.66]], 15: [[119.48, 85.26], [2.25, 1.11], [9.19, 1.06]], 20: [[1.89, 1.64], [1, 1], [1, 1]] },
};

export async function run({ series, quick }) {
  const rows = new Map();
  for (const { name, values } of series) {
    for (const [i, window] of [3, 6, 9].entries()) {
      const index = await OrderIndex.build(values, { window, resident: true });
      for (const length of [10, 15, 20]) {
        const explained = await Promise.all(
          patternsOf(values, length, quick ? 100 : 1000).map((pattern) => index.explain(pattern)),
        );
        const total = (field) => sum(explained.map((explanation) => explanation[field]));
        const paper = values.length === 50_000_000 && PAPER[name]?.[length][i];
        const pair = (phases) => phases.map(figure).join(' → ');
        const cell =
          pair([total('phase1') / total('matches'), total('phase2') / total('matches')]) +
          (paper ? ` (${pair(paper)})` : '');
        const label = `p=${length}, q=${window}`;
        rows.set(label, [...(rows.get(label) ?? [label]), cell]);
      }
      index.close();
    }
  }
  table(
    "Candidates a match, Phase 1 → Phase 2 (the paper's)",
    ['', ...series.map(({ name }) => name)],
    [...rows.values()].sort(),
  );
}
