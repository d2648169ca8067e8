import type { FastifyInstance, FastifyReply, FastifyRequest } from 'fastify';
import { checkVersion, replyTo } from '../question/ask.js';
import { checkQuestion } from '../question/check-question.js';
import { FIELDS } from '../question/fields.js';
import type { QuestionKind } from '../question/types.js';
import type { Pacer } from '../base/work/pacer.js';
import type { Demand, QueryQueue } from './admission/query-queue.js';
import { demandOf, listDemand } from './admission/work-estimate.js';
import type { Answering } from './answers/answering.js';
import { describe, summarize } from './answers/descriptions.js';
import { values } from './answers/value-answers.js';
import type { IndexCatalog } from './catalog.js';
import { HttpError, unknownIndex } from './http-error.js';
import { fitsOneSlice, writeInSlices } from './json/write-json.js';
import { type Limits, roomWithin } from './limits.js';
import type { IndexListReply } from './replies.js';
import { readRange, readSeriesChoice, readVersion } from './requests/query-string.js';
import type { ServedIndex } from './served-index.js';
import { bearerTest } from './token.js';

export interface DataRouteOptions {
  catalog: IndexCatalog;
  queue: QueryQueue;
  pacer: Pacer;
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

/** Fastify would write a large reply in one go. The host app's hooks still see it as an object, and may replace it. */
async function writeAhead(reply: FastifyReply, body: object, { pacer, signal }: Answering): Promise<void> {
  const text = await pacer.run(writeInSlices(body), signal);
  reply.type('application/json; charset=utf-8');
  reply.serializer((payload: unknown) => (payload === body ? text : JSON.stringify(payload)));
}

/** Everything under /indexes. Needs a scope of its own, for the token's hook. */
export function addDataRoutes(app: FastifyInstance, { catalog, queue, pacer, limits, token }: DataRouteOptions): void {
  if (token !== undefined) requireToken(app, token);
  const room = roomWithin(limits);

  function find({ params: { name } }: FastifyRequest<Named>): ServedIndex {
    const served = catalog.served.get(name);
    if (served) return served;
    throw unknownIndex(name);
  }

  async function run(
    reply: FastifyReply,
    served: ServedIndex,
    demand: Demand,
    answer: (answering: Answering) => Promise<object>,
  ): Promise<object> {
    const ticket = queue.enter(reply.request.raw.socket, demand, served.threads);
    const { signal } = ticket.controller;
    served.retain();
    try {
      if (ticket.turn) await ticket.turn;
      signal.throwIfAborted();
      const answering = { source: served.index, room, signal, pacer };
      const body = await answer(answering);
      if (!fitsOneSlice(body)) await writeAhead(reply, body, answering);
      return body;
    } catch (error) {
      if (signal.aborted) throw signal.reason as HttpError;
      // Parts of a failed query may still run. This stops them, and keeps their signal from the next query.
      ticket.controller.abort();
      throw error;
    } finally {
      served.release();
      queue.leave(ticket);
    }
  }

  for (const kind of Object.keys(FIELDS) as QuestionKind[]) {
    app.post<Named>(`/indexes/:name/${kind}`, { bodyLimit: limits.maxBody }, (request, reply) => {
      const served = find(request);
      const query = checkQuestion(kind, request.body, room, 'the body');
      checkVersion(served.index, query.version);
      return run(reply, served, demandOf(served, query, room), (answering) => replyTo(answering, query));
    });
  }

  app.get('/indexes', (): IndexListReply => {
    return { indexes: Array.from(catalog.served, ([name, { index }]) => summarize(name, index)), limits };
  });

  app.get<Named>('/indexes/:name', (request, reply) => {
    const served = find(request);
    checkVersion(served.index, readVersion(request.query));
    const choice = readSeriesChoice(request.query);
    const all = served.index.seriesCount;
    const listed = choice.series === undefined ? Math.min(choice.limit, all) : 1;
    const demand = listDemand(listed, choice.find === undefined ? 0 : all);
    return run(reply, served, demand, (answering) => describe(answering, request.params.name, choice));
  });

  app.get<Named>('/indexes/:name/values', (request, reply) => {
    const served = find(request);
    checkVersion(served.index, readVersion(request.query));
    const range = readRange(request.query, served.index, limits);
    return run(reply, served, listDemand(range.end - range.start), (answering) => values(answering, range));
  });
}
