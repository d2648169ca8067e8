// What the library says about a question, in terms of flags.
import { scopeSettings } from '../../engine/scope/scope-settings.js';
import { gappedSentence } from '../../output/edge-sentence.js';
import { countOf } from '../../output/format-numbers.js';
import { formatTime } from '../../output/format-times.js';
import { someNames } from '../../output/some-names.js';
import type { PatternQuery, Probe } from '../../question/asking.js';
import { stoppedSeries } from '../../question/remarks.js';
import type { Remarks } from '../../question/replies.js';
import type { SeriesList, ValueSource } from '../../store/value-source.js';
import { tell } from '../terminal/output.js';

export function tellRemarks({ stopped, gapped }: Remarks, zone: string | undefined): void {
  if (gapped) tell(gappedSentence(gapped));
  if (!stopped?.count) return;
  const [before, which] = [formatTime(stopped.before, zone), countOf(stopped.count, 'series', 'series')];
  const [windows, them] = stopped.count === 1 ? ['its latest window is', 'it'] : ['their latest windows are', 'them'];
  tell(`${which} stopped before ${before}, so ${windows} older. --ends-from ${before} leaves ${them} out.`);
}

export function tellAboutLike(
  list: SeriesList,
  { like: asked, past, series }: PatternQuery,
  [{ like }]: readonly Probe[],
): void {
  if (!asked || !like) return;
  const name = JSON.stringify(like.series);
  if (asked.time !== undefined && asked.time !== like.time)
    tell(
      `${name} has no value at ${formatTime(asked.time, list.zone)}. The pattern starts at ${formatTime(like.time, list.zone)}.`,
    );
  if (past && like.time === undefined && (series ?? list.series).length > 1)
    tell(`${name} has no times, so --past looks only at its own earlier values.`);
}

/** A batch's windows may lie far from where they were asked for, in series that start late or have stopped. */
export async function tellAboutLikes(
  values: ValueSource,
  { likes = [] }: PatternQuery,
  probes: readonly Probe[],
): Promise<void> {
  const late = likes.filter(
    ({ time = Infinity }, at) => probes[at].like?.offset === 0 && (probes[at].like.time ?? time) > time,
  );
  if (late.length > 0)
    tell(
      `These series start after the time of --like, so their windows do too: ${someNames(late.map(({ series }) => series))}.`,
    );
  const series = likes.filter(({ time, offset }) => (time ?? offset) === undefined).map((like) => like.series);
  const { stopped } = series.length > 0 ? await values.run(stoppedSeries(values, scopeSettings({ series }))) : {};
  if (stopped?.count)
    tell(
      `${countOf(stopped.count, 'window')} of --like ended before ${formatTime(stopped.before, values.zone)}, the last time of the index.`,
    );
}
