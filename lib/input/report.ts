import { SmiError } from '../base/errors.js';
import type { NoticeCode, NoticeListener } from './notices.js';

export type Fault = 'FORMAT' | 'COLUMN' | 'VALUE' | 'TIME' | 'ORDER' | 'AMBIGUOUS' | 'LIMIT';

export const MAX_LINE_LENGTH = 2 ** 24;
export const MAX_COLUMNS = 2 ** 20;
export const MAX_JSON_DEPTH = 64;
export const MAX_JSON_LENGTH = 2 ** 28;

/** Keeps a file's text from moving the cursor or reordering the line on a terminal. */
export function escape(text: string): string {
  return text.replace(/[\p{Cc}\p{Cf}\p{Zl}\p{Zp}]/gu, (char) => `\\u{${char.codePointAt(0)!.toString(16)}}`);
}

export function quote(cell: string | number | null): string {
  const text = String(cell ?? '');
  return escape(JSON.stringify(text.length > 40 ? `${text.slice(0, 40)}…` : text));
}

export function listOf(items: readonly string[]): string {
  const shown = items.slice(0, 30).join(', ');
  return items.length > 30 ? `${shown} and ${items.length - 30} more` : shown;
}

/** Words errors and notices for one file. */
export class Report {
  /** What a place counts. */
  unit: 'line' | 'row' = 'line';
  readonly label: string;
  readonly #onNotice: NoticeListener | undefined;
  #repeats = true;
  readonly #told = new Set<string>();

  constructor(label: string, onNotice?: NoticeListener) {
    this.label = escape(label);
    this.#onNotice = onNotice;
  }

  error(fault: Fault, message: string, place?: number, cause?: unknown): SmiError {
    return new SmiError(`ERR_SMI_INPUT_${fault}`, this.#at(message, place), cause ? { cause } : undefined);
  }

  notice(message: string, place?: number, code: NoticeCode = 'GENERAL'): void {
    if (this.#repeats) this.#onNotice?.(this.#at(message, place), code);
    else this.noticeOnce(message, place, code);
  }

  /** For what may hold of many rows. */
  noticeOnce(message: string, place?: number, code: NoticeCode = 'GENERAL'): void {
    if (this.#told.has(message)) return;
    this.#told.add(message);
    this.#onNotice?.(this.#at(message, place), code);
  }

  /** For the many tables of one file, of which the same may hold. */
  withoutRepeats(): Report {
    if (!this.#repeats) return this;
    const report = new Report(this.label, this.#onNotice);
    report.unit = this.unit;
    report.#repeats = false;
    return report;
  }

  muted(): Report {
    return new Report(this.label);
  }

  #at(message: string, place: number | undefined): string {
    return `${this.label}${place === undefined ? '' : `, ${this.unit} ${place}`}: ${message}`;
  }
}
