// Puts the translated questions, and words what the library says about them in terms of flags.
import { isCoded } from '../../base/errors.js';
import { countOf } from '../../output/format-numbers.js';
import { formatTime } from '../../output/format-times.js';
import { someNames } from '../../output/some-names.js';
import { ChunkedReply } from '../../question/answers-in-chunks.js';
import type { Asking, Wording } from '../../question/asking.js';
import { remarksOn } from '../../question/remarks.js';
import type { Remarks } from '../../question/replies.js';
import { ALL_ROOM } from '../../question/limits.js';
import type { Source } from '../../question/source.js';
import { withSeriesHints } from '../sources/series-hints.js';
import { UsageError } from '../terminal/failure.js';
import { tell } from '../terminal/output.js';
import type { Translation } from './translate.js';

export function tellRemarks({ stopped }: Remarks): void {
  if (!stopped?.count) return;
  const [before, which] = [formatTime(stopped.before), countOf(stopped.count, 'series', 'series')];
  const [windows, them] = stopped.count === 1 ? ['its latest window is', 'it'] : ['their latest windows are', 'them'];
  tell(`${which} stopped before ${before}, so ${windows} older. --ends-from ${before} leaves ${them} out.`);
}

function tellAboutLike(
  { query: { like: asked, past, series }, probes: [{ like }] }: ChunkedReply,
  source: Source,
): void {
  if (!asked || !like) return;
  const name = JSON.stringify(like.series);
  if (asked.time !== undefined && asked.time !== like.time)
    tell(`${name} has no value at ${formatTime(asked.time)}. The pattern starts at ${formatTime(like.time)}.`);
  if (past && like.time === undefined && (series ?? source.series).length > 1)
    tell(`${name} has no times, so --past looks only at its own earlier values.`);
}

/** A batch's windows may lie far from where they were asked for, in series that start late or have stopped. */
async function tellAboutLikes(asking: Asking, { query: { likes = [] }, probes }: ChunkedReply): Promise<void> {
  const late = likes.filter(
    ({ time = Infinity }, at) => probes[at].like?.offset === 0 && (probes[at].like.time ?? time) > time,
  );
  if (late.length > 0)
    tell(
      `These series start after the time of --like, so their windows do too: ${someNames(late.map(({ series }) => series))}.`,
    );
  const series = likes.filter(({ time, offset }) => (time ?? offset) === undefined).map((like) => like.series);
  const { stopped } = (series.length > 0 && (await remarksOn(asking, { series, latest: true }))) || {};
  if (stopped?.count)
    tell(
      `${countOf(stopped.count, 'window')} of --like ended before ${formatTime(stopped.before)}, the last time of the index.`,
    );
}

/** The reply to each question, with what holds for all of them. */
export async function* repliesTo(source: Source, translation: Translation): AsyncGenerator<[ChunkedReply, Remarks]> {
  const { kind, flags } = translation;
  let asked = 0;
  const wording: Wording = {
    field: (key) => `--${key}`,
    pattern: (at) =>
      at === undefined
        ? '--pattern'
        : `Pattern ${asked + at + 1} of ${flags.patterns === '-' ? 'stdin' : flags.patterns}`,
  };
  const asking: Asking = { source, room: ALL_ROOM, wording };
  let remarks: Remarks | undefined;
  for await (const question of translation.questionsFor(source)) {
    const reply = await withSeriesHints(source, ChunkedReply.to(asking, kind, question)).catch((error: unknown) => {
      throw isCoded(error) && error instanceof RangeError && question.pattern ? new UsageError(error.message) : error;
    });
    tellAboutLike(reply, source);
    await tellAboutLikes(asking, reply);
    if (remarks === undefined)
      tellRemarks((remarks = (await remarksOn(asking, reply.query.scope, reply.probes)) ?? {}));
    yield [reply, remarks];
    asked += reply.probes.length;
  }
}
