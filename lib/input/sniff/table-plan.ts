import type { Shape } from '../cells/columns.js';
import type { TablePlan } from '../recipe.js';
import type { InputFile } from '../source.js';
import { findBlocks } from './blocks.js';
import { planGrid } from './calendar-grid.js';
import { planColumns } from './columns-plan.js';
import { fitToRecipe } from './fit-recipe.js';
import { profileOf } from './profile.js';
import { planRows } from './rows-plan.js';

/** Each block's plan looks at every column, so the work grows with the square of their number. */
const MOST_BLOCKS = 100;

/** Settles how a table is read, from its header and its first rows. It refuses a close call. */
export function planTable(start: Shape, given: InputFile): TablePlan {
  const [shape, file] = given.options.rows ? [start, given] : fitToRecipe(start, given);
  const { options, report } = file;
  const { columns, sample, delimiter } = shape;
  const grid = planGrid(shape, file);
  if (grid) return grid;
  if (options.rows) return { kind: 'rows', columns, delimiter, rows: planRows(shape, file) };
  const profiles = columns.map((column, index) => profileOf(column, index, sample, options));
  const blocks = findBlocks(profiles, options, report);
  if (blocks.length > MOST_BLOCKS) {
    const cause = `more than ${MOST_BLOCKS} tables stand side by side, each with its own dates`;
    throw report.error('LIMIT', `${cause}. Choose fewer with --column.`);
  }
  const plans = Array.from({ length: blocks.length || 1 }, (_, at) => planColumns(shape, profiles, file, blocks, at));
  return { kind: 'columns', columns, delimiter, blocks: plans };
}
