import { isCoded, SmiError } from '../../base/errors.js';
import type { Engine } from '../../engine/engine.js';
import { ask } from '../../question/ask.js';
import type { Asking, Finding, Listener, PatternQuery, Probe, Wording } from '../../question/asking.js';
import { NO_LIMITS } from '../../question/limits.js';
import { tellAboutLike, tellAboutLikes, tellRemarks } from '../questions/notices.js';
import type { Translation } from '../questions/translate.js';
import { withSeriesHints } from '../sources/series-hints.js';
import { UsageError } from '../terminal/failure.js';
import { Output, tell } from '../terminal/output.js';
import { type Progress, withProgress } from '../terminal/progress.js';
import { replaceFile } from '../writing/target-file.js';
import { suggestNearest } from './nearest-hint.js';
import { choosePrinter } from './printers.js';
import type { Printer } from './printing.js';

const MOST_FAILURES_TOLD = 5;

async function draw(
  asking: Asking,
  query: PatternQuery,
  findings: readonly Finding[],
  isRanked: boolean,
): Promise<string> {
  const sound = findings.filter(({ probe }) => !probe.error);
  if (isRanked)
    return (await import('./nearest-plot.js')).drawNearestPlot({ ...asking, lastStepOnly: false }, query, sound);
  return (await import('./plot.js')).drawPlot(asking, query, sound);
}

/** Asks every question and prints the results as the flags say. `instead` takes the probes in place of a search. */
export async function runQuery(
  engine: Engine,
  translation: Translation,
  instead?: (query: PatternQuery, probes: readonly Probe[]) => Promise<void>,
): Promise<void> {
  const { kind, isRanked, flags, inputs } = translation;
  const { values } = engine;
  const output = new Output();
  let progress: Progress, print: Printer | undefined;
  let [done, failed] = [0, 0];

  const listener: Listener = {
    async onProbes(query, probes, remarks) {
      progress.hide();
      tellAboutLike(values, query, probes);
      await tellAboutLikes(values, query, probes);
      if (done === 0) tellRemarks(remarks, values.zone);
      if (instead) {
        done += probes.length;
        return instead(query, probes).then(() => false);
      }
      print ??= await choosePrinter({ values, output, flags, query, remarks, isRanked });
      progress.status = done === 0 ? 'Searching' : `Searching from pattern ${done + 1}`;
      return true;
    },
    async onFindings(query, findings) {
      // Drawn before anything is printed, since a reader such as `head` may end the command.
      if (flags.plot !== undefined && done === 0)
        await replaceFile(flags.plot, await draw(asking, query, findings, isRanked));
      if (query.outlook) progress.status = 'Reading what followed';
    },
    async onResult(query, finding, matches) {
      const { status } = progress;
      progress.hide();
      const { error } = finding.probe;
      if (error && ++failed <= MOST_FAILURES_TOLD) tell(`Left out: ${error.message}`);
      await print!({ ...finding, matches, number: ++done });
      if (!isRanked && query.like)
        await output.flush().then(() => suggestNearest(asking, query, finding, flags, inputs));
      progress.status = status;
    },
  };
  const wording: Wording = {
    field: (key) => `--${key}`,
    pattern: (at) =>
      at === undefined
        ? '--pattern'
        : `Pattern ${done + at + 1} of ${flags.patterns === '-' ? 'stdin' : flags.patterns}`,
  };
  const asking: Asking = { engine, limits: NO_LIMITS, wording, listener, lastStepOnly: !flags.json };

  for await (const question of translation.questionsFor(values)) {
    await withProgress('Searching', (shown) => {
      progress = shown;
      return withSeriesHints(values, ask(asking, kind, question));
    }).catch((error: unknown) => {
      throw isCoded(error) && error instanceof RangeError && question.pattern ? new UsageError(error.message) : error;
    });
    await output.flush();
  }
  if (failed > MOST_FAILURES_TOLD)
    tell(`${failed - MOST_FAILURES_TOLD} more windows were left out. --json gives each cause.`);
  if (failed === done) throw new SmiError('ERR_SMI_PATTERN', 'No window of --like can be searched for.');
}
