import { ChunkedReply } from '../../lib/question/answers-in-chunks.js';
import { ALL_ROOM } from '../../lib/question/limits.js';

/** The answers that the command line would print for a question. */
export async function answersTo(source, question, budget?) {
  const reply = await ChunkedReply.to({ source, room: ALL_ROOM }, 'search', question);
  return (await Promise.all(Array.from(reply.batches(budget), (answer) => answer()))).flat();
}
