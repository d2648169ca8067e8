// Gathers how an input was read, for an index to keep and for later input to fit.
import { posix } from 'node:path';
import { partOf } from '../../store/index-settings.js';
import type { Format } from '../format-names.js';
import type { ReadOptions, Recipe } from '../options.js';
import { endingsOf, flagged } from '../recall.js';
import type { How, Read, TableRecipe } from '../recipe.js';
import { Quantities } from './quantities.js';
import { Sources, textsIn } from './sources.js';

const MOST_TABLES = 8;
const MOST_TABLE_BYTES = 1 << 16;
/** Later rows may be the first to show these. */
const LEARNT_LATER = ['decimal', 'dateOrder', 'delimiter', 'midnights'];

export class RecipeBook {
  /** Absent for an index that does not remember its files. */
  readonly sources: Sources | undefined;
  readonly quantities: Quantities;
  /** Under `allColumns` and `by`, the columns that have held values, each by the last step of its name. */
  readonly columns: Set<string>;
  /** The columns that some input had with no value in them. */
  readonly emptyColumns: Set<string>;
  /** A fact on which two columns or files disagree is null. */
  readonly #inferred: Record<string, unknown> = {};
  readonly #tables = new Map<string, TableRecipe>();
  #labels: readonly string[] | undefined;
  #last: How | undefined;

  /** `earlier` is the recipe that the input is to fit. */
  constructor(
    private readonly earlier: Recipe | undefined,
    nameByFile = false,
  ) {
    this.sources = earlier ? Sources.of(earlier) : new Sources(nameByFile);
    this.quantities = new Quantities(earlier);
    this.columns = new Set(textsIn(earlier?.columns));
    this.emptyColumns = new Set(textsIn(earlier?.emptyColumns));
  }

  note({ how, newestFirst, times, values }: Read, format: Format, { allColumns }: ReadOptions): void {
    if (newestFirst) this.#inferred.newestFirst = true;
    if (times || values.length === 0) this.#inferred.maxGap = 'auto';
    if (!how) return;
    const last = this.#last;
    this.#last = how;
    for (const [key, value] of how.inferred === last?.inferred ? [] : Object.entries<unknown>(how.inferred as Recipe))
      if (value !== undefined)
        this.#inferred[key] = key in this.#inferred && this.#inferred[key] !== value ? null : value;
    this.#labels ??= how.labels;
    if (how.shown === last?.shown) return;
    if (allColumns) for (const name of how.emptyColumns ?? []) this.emptyColumns.add(name);
    if (allColumns && !this.earlier) for (const name of how.shown?.values ?? []) this.columns.add(posix.basename(name));
    if (!how.table || this.#tables.size === MOST_TABLES) return;
    const key = JSON.stringify([how.table.header, how.table.values, how.table.time]);
    if (key.length < MOST_TABLE_BYTES && !this.#tables.has(key)) this.#tables.set(key, { format, ...how.table });
  }

  noteMidnights(): void {
    this.#inferred.midnights = true;
  }

  /** `given` are the options of a first input, and `paths` its files. */
  recipe(given: ReadOptions, paths: readonly string[]): Recipe {
    const { earlier, columns, emptyColumns } = this;
    const common = {
      ...(columns.size > 0 && (earlier ?? given.by) && { columns: [...columns] }),
      ...(emptyColumns.size > 0 && { emptyColumns: [...emptyColumns] }),
      sources: this.sources?.toJson(),
    };
    const tables = [...this.#tables.values()];
    if (earlier) {
      const learnt = Object.entries(this.#inferred).filter(([key]) => LEARNT_LATER.includes(key));
      const inferred = { ...Object.fromEntries(learnt), ...partOf(earlier, 'inferred') };
      const own = Array.isArray(earlier.tables) && {
        tables: earlier.tables.length > 0 ? earlier.tables : tables,
        quantities: this.quantities.toJson(),
      };
      return asJson({ ...earlier, inferred, ...common, ...own });
    }
    return asJson({
      given: flagged(given),
      inferred: { ...this.#inferred, ...(given.maxGap !== undefined && { maxGap: undefined }) },
      tables,
      quantities: this.quantities.toJson(),
      labels: given.by ? undefined : this.#labels,
      endings: given.format && endingsOf(paths),
      ...common,
    });
  }
}

/** Without what is undefined. */
function asJson(recipe: Recipe): Recipe {
  return JSON.parse(JSON.stringify(recipe)) as Recipe;
}
