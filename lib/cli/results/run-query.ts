import { SmiError } from '../../base/errors.js';
import type { Answer } from '../../question/answers-in-chunks.js';
import type { Source } from '../../question/source.js';
import { repliesTo } from '../questions/replies.js';
import type { Translation } from '../questions/translate.js';
import { Output, tell } from '../terminal/output.js';
import { withProgress } from '../terminal/progress.js';
import { replaceFile } from '../writing/target-file.js';
import { suggestNearest } from './nearest-hint.js';
import { choosePrinter, type Printer } from './printers.js';

const MOST_FAILURES_TOLD = 5;

async function draw(
  source: Source,
  answers: readonly Answer[],
  { kind, outlook, measure }: Translation,
): Promise<string> {
  const sound = answers.filter(({ probe }) => !probe.error);
  if (kind === 'nearest') return (await import('./nearest-plot.js')).drawNearestPlot(source, sound, outlook, measure);
  return (await import('./plot.js')).drawPlot(source, sound);
}

/** Answers every pattern and prints the results as the flags ask. `source` was read from `inputs`. */
export async function runQuery(source: Source, translation: Translation, inputs: readonly string[]): Promise<void> {
  const { kind, flags, outlook } = translation;
  const { steps } = outlook;
  const output = new Output();
  let print: Printer | undefined;
  let [done, failed] = [0, 0];
  for await (const [reply, remarks] of repliesTo(source, translation)) {
    const { query } = reply;
    print ??= await choosePrinter({ source, output, flags, query, remarks, steps });
    for (const answerBatch of reply.batches()) {
      const answers = await withProgress(done === 0 ? 'Searching' : `Searching from pattern ${done + 1}`, answerBatch);
      // Drawn before anything is printed, since a reader such as `head` may end the command.
      if (flags.plot !== undefined && done === 0)
        await replaceFile(flags.plot, await draw(source, answers, translation));
      for (const answer of answers) {
        const { error } = answer.probe;
        if (error && ++failed <= MOST_FAILURES_TOLD) tell(`Left out: ${error.message}`);
        const following =
          steps === undefined || error
            ? undefined
            : await withProgress('Reading what followed', () =>
                answer.follow({ ...outlook, steps, lastStepOnly: true }),
              );
        await print({ answer, following, number: ++done });
      }
      await output.flush();
      if (kind !== 'nearest' && query.like) await suggestNearest(answers[0], query, flags, inputs);
    }
  }
  if (failed > MOST_FAILURES_TOLD)
    tell(`${failed - MOST_FAILURES_TOLD} more windows were left out. --json gives each cause.`);
  if (failed === done) throw new SmiError('ERR_SMI_PATTERN', 'No window of --like can be searched for.');
}
