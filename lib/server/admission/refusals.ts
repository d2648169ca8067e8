import { HttpError } from '../http-error.js';

const CAUSES = {
  bytes: 'The server holds too many large requests.',
  patterns: 'The server has too many queries in progress.',
  work: 'The server has too many heavy queries to answer this one in time.',
  writes: 'The server has too many writes in progress.',
};

/** Words and counts the requests turned away for want of room. */
export class Refusals {
  readonly counts: Record<keyof typeof CAUSES, number> = { bytes: 0, patterns: 0, work: 0, writes: 0 };

  refuse(cause: keyof typeof CAUSES): HttpError {
    this.counts[cause]++;
    return new HttpError(503, 'ERR_SMI_OVERLOADED', `${CAUSES[cause]} Try again shortly.`);
  }
}
