import type { FastifyInstance, FastifyRequest } from 'fastify';
import type { OrderIndex } from '../index.js';
import * as answers from './answers/pattern-answers.js';
import type { IndexCatalog } from './catalog.js';
import { HttpError } from './http-error.js';
import type { Limits } from './limits.js';
import type { QueryQueue } from './admission/query-queue.js';
import type { IndexListReply } from './replies.js';
import { readQuery, readRange, readSeriesChoice } from './requests/query-body.js';
import type { ServedIndex } from './served-index.js';
import { bearerTest } from './token.js';

export interface DataRouteOptions {
  catalog: IndexCatalog;
  queue: QueryQueue;
  limits: Limits;
  token?: string;
}

interface Named {
  Params: { name: string };
}

function requireToken(app: FastifyInstance, token: string): void {
  const accepts = bearerTest(token);
  app.addHook('onRequest', (request, _reply, done) => {
    if (accepts(request.headers.authorization)) done();
    else done(new HttpError(401, 'ERR_SMI_UNAUTHORIZED', 'Send the token as "Authorization: Bearer TOKEN".'));
  });
}

/** Everything under /indexes. Needs a scope of its own, for the token's hook. */
export function addDataRoutes(app: FastifyInstance, { catalog, queue, limits, token }: DataRouteOptions): void {
  if (token !== undefined) requireToken(app, token);

  function find({ params: { name } }: FastifyRequest<Named>): ServedIndex {
    const served = catalog.served.get(name);
    if (served) return served;
    throw new HttpError(404, 'ERR_SMI_UNKNOWN_INDEX', `No index is named ${JSON.stringify(name)}. See /indexes.`);
  }

  async function run<Reply>(
    request: FastifyRequest,
    served: ServedIndex,
    weight: number,
    answer: (index: OrderIndex, signal: AbortSignal) => Promise<Reply>,
  ): Promise<Reply> {
    const ticket = queue.enter(request.raw.socket, Math.max(weight, 1));
    const { signal } = ticket.controller;
    served.retain();
    try {
      return await answer(served.index, signal);
    } catch (error) {
      throw signal.aborted ? (signal.reason as HttpError) : error;
    } finally {
      served.release();
      queue.leave(ticket);
    }
  }

  app.get('/indexes', (): IndexListReply => {
    return { indexes: Array.from(catalog.served, ([name, { index }]) => answers.summarize(name, index)), limits };
  });

  app.get<Named>('/indexes/:name', (request) => {
    return answers.describe(request.params.name, find(request).index, readSeriesChoice(request.query));
  });

  app.post<Named>('/indexes/:name/search', { bodyLimit: limits.maxBody }, (request) => {
    const served = find(request);
    const query = readQuery(request.body, limits);
    return run(request, served, query.patterns.length, (index, signal) => answers.search(index, query, limits, signal));
  });

  app.post<Named>('/indexes/:name/count', { bodyLimit: limits.maxBody }, (request) => {
    const served = find(request);
    const query = readQuery(request.body, limits);
    return run(request, served, query.patterns.length, (index, signal) => answers.count(index, query, signal));
  });

  app.get<Named>('/indexes/:name/values', (request) => {
    const served = find(request);
    const range = readRange(request.query, served.index.length, limits);
    return run(request, served, 1, (index, signal) => answers.values(index, range, signal));
  });
}
