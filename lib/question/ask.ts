// A whole reply to a question, as the library and the server give it.
import { outOfRange, StaleVersionError, throwIfAborted } from '../base/errors.js';
import { Pacer } from '../base/work/pacer.js';
import type { Replying } from './asking.js';
import { checkQuestion, isBatch, type Query } from './check-question.js';
import { countResults } from './count.js';
import { FIELDS } from './fields.js';
import { nearestResults } from './nearest.js';
import { hasWildcards, probesOf, spellOutNames } from './probes.js';
import { remarksOn } from './remarks.js';
import type { Reply } from './replies.js';
import { hasDetails } from './results.js';
import { ALL_ROOM } from './limits.js';
import { searchResults } from './search.js';
import { commonestShapes } from './shapes.js';
import type { IndexSource } from './source.js';
import type { QuestionKind } from './types.js';

const RESULTS = { search: searchResults, count: countResults, nearest: nearestResults };

export function checkVersion({ version }: IndexSource, asked: string | undefined): void {
  if (asked !== undefined && asked !== version) throw new StaleVersionError(version);
}

export async function replyTo(replying: Replying, query: Query): Promise<Reply<QuestionKind>> {
  const { version } = replying.source;
  if (hasWildcards(replying, query)) query = await spellOutNames(replying, query);
  if (query.kind === 'shapes')
    return { ...(await commonestShapes(replying, query)), ...(await remarksOn(replying, query.scope)), version };

  const probes = await probesOf(replying, query);
  const results = await RESULTS[query.kind](replying, query, probes);
  let reply: Record<string, unknown> = { results };
  // The result itself becomes the reply, since copying an object takes about 1% of a light search.
  if (!isBatch(query)) reply = results[0] as object as typeof reply;
  else if (query.kind === 'count')
    reply = { counts: results.map(({ count }) => count), ...(hasDetails(query) && reply) };
  const remarks = remarksOn(replying, query.scope, probes);
  if (remarks) Object.assign(reply, await remarks);
  reply.version = version;
  return reply as object as Reply<QuestionKind>;
}

const pacer = new Pacer();

export async function ask(
  source: IndexSource,
  kind: QuestionKind,
  question: unknown,
  signal: AbortSignal | undefined,
): Promise<Reply<QuestionKind>> {
  if (typeof kind !== 'string' || !Object.hasOwn(FIELDS, kind))
    throw outOfRange(`one of ${Object.keys(FIELDS).join(', ')}`, 'the kind of question', kind);
  const query = checkQuestion(kind, question, ALL_ROOM);
  throwIfAborted(signal);
  checkVersion(source, query.version);
  return replyTo({ source, room: ALL_ROOM, signal, pacer }, query);
}
