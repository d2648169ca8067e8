import type { QuestionKind } from '../../lib/question/types.js';
import type { DATA } from './data.js';

/** A question or a reply, as plain data. */
export type Plain = Record<string, any>; // eslint-disable-line @typescript-eslint/no-explicit-any

/** How a front departs from `index.ask` on purpose. */
export interface Departure {
  /** It refuses the question, in these words. */
  refuses?: RegExp;
  /** What is typed there for a field. */
  typed?: Record<string, string>;
  /** It answers the question with these fields in place of the row's. */
  asks?: Plain;
  /** It tells the user this. */
  says?: RegExp;
}

export interface Row {
  name: string;
  data: keyof typeof DATA;
  kind: QuestionKind;
  /** As `index.ask` takes it. Each front's flags or link are made from it. */
  question: Plain;
  /** What is typed for a field, where its spelling is the point. */
  typed?: Record<string, string>;
  /** What the reply must hold, or a check of it. Without it, the reply must have found something. */
  gives?: Plain | ((reply: Plain) => void);
  /** Every front refuses it, in words that fit this. */
  refused?: RegExp;
  commandLine?: Departure;
  page?: Departure;
}

export interface Front {
  name: string;
  departure?: 'commandLine' | 'page';
  /** Whether it has a way to put the question. */
  takes(row: Row): boolean;
  /** Rejects if the front refuses. `told` is what it says beside the answer. */
  put(row: Row): Promise<{ shown: unknown; told?: string }>;
  /** What it must show, given the reply of `index.ask`. */
  shows(reply: Plain, row: Row): unknown;
}

/** The keys of a question, with those of an object in it as in "outlook.steps". */
export function pathsOf(question: Plain): string[] {
  return Object.entries(question).flatMap(([key, value]) =>
    ['like', 'outlook', 'values'].includes(key) ? [key, ...Object.keys(value).map((inner) => `${key}.${inner}`)] : key,
  );
}

export function hasNone({ question }: Row, paths: readonly string[]): boolean {
  return !pathsOf(question).some((path) => paths.includes(path));
}

export function pick(from: Plain, ...keys: string[]): Plain {
  return Object.fromEntries(keys.map((key) => [key, from[key]]));
}

/** As the command line and the page take a least range that is relative. */
export function percent(share: number): string {
  return `${Number((100 * share).toPrecision(12))}%`;
}
