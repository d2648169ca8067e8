import type { FastifyInstance } from 'fastify';
import { isCoded } from '../base/errors.js';
import { runSteps } from '../base/work/steps.js';
import { JournalWriter, type WriteTotals } from '../live/journal-writer.js';
import { checkWrite, WRITE_KINDS } from '../live/write-fields.js';
import type { Refusals } from './admission/refusals.js';
import type { IndexCatalog } from './catalog.js';
import { HttpError, unknownIndex } from './http-error.js';
import { type Limits, questionLimitsOf } from './limits.js';
import { bearerTest } from './token.js';

export interface WriteRouteOptions {
  catalog: IndexCatalog;
  limits: Limits;
  refusals: Refusals;
  totals: WriteTotals & { inProgress: number };
  writeToken: string | undefined;
  onFoldError: ((error: Error) => void) | undefined;
}

const forbidden = (message: string): HttpError => new HttpError(403, 'ERR_SMI_FORBIDDEN', message);

/** The library's words name the server's own paths, which are for its log. */
function withoutPaths(error: unknown): never {
  if (!isCoded(error) || error.code !== 'ERR_SMI_IO') throw error;
  const { code } = (error.cause ?? {}) as NodeJS.ErrnoException;
  const isFull = code === 'ENOSPC' || code === 'EDQUOT' || code === 'EFBIG';
  const cause = isFull
    ? 'The disk is full'
    : "The index file cannot be written, for a cause that is in the server's log";
  throw Object.assign(new HttpError(isFull ? 507 : 500, error.code, `${cause}. Nothing was changed.`), {
    cause: error,
  });
}

/** Needs a scope of its own, for the token's hook. */
export function addWriteRoutes(app: FastifyInstance, options: WriteRouteOptions): void {
  const { catalog, limits, refusals, totals, writeToken } = options;
  const accepts = writeToken === undefined ? undefined : bearerTest(writeToken);
  app.addHook('onRequest', (request, _reply, done) => {
    if (!accepts) done(forbidden('Writes are off. Start the server with a write token.'));
    else if (accepts(request.headers.authorization)) done();
    else done(forbidden('Send the write token as "Authorization: Bearer TOKEN".'));
  });

  const writers = new Map<string, JournalWriter>();
  const onFoldError = (err: unknown): void => {
    if (options.onFoldError) options.onFoldError(err as Error);
    else app.log.error({ err }, 'The journal was not folded into its file.');
  };
  for (const [name, file] of accepts ? catalog.files : [])
    writers.set(name, new JournalWriter(file, { patience: limits.timeout, totals, onFoldError }));
  app.addHook('onClose', async () => {
    const closings = await Promise.allSettled(Array.from(writers.values(), (writer) => writer.close()));
    for (const closing of closings) if (closing.status === 'rejected') onFoldError(closing.reason);
  });

  const questionLimits = questionLimitsOf(limits);
  for (const kind of WRITE_KINDS) {
    app.post<{ Params: { name: string } }>(`/indexes/:name/${kind}`, { bodyLimit: limits.maxBody }, async (request) => {
      const { name } = request.params;
      const writer = writers.get(name);
      if (!catalog.served.has(name)) throw unknownIndex(name);
      if (!writer) throw forbidden('This index was not opened from a file, so a write could not last.');
      if (totals.inProgress >= limits.maxWrites) throw refusals.refuse('writes');
      totals.inProgress++;
      try {
        const write = await runSteps(checkWrite(kind, request.body, questionLimits));
        return await writer.write(write).catch(withoutPaths);
      } finally {
        totals.inProgress--;
      }
    });
  }
}
