// A question as flags, and what --json prints of its reply.
import { once } from 'node:events';
import { text } from 'node:stream/consumers';
import type { Workspace } from '../cli/harness.js';
import { DATA } from './data.js';
import { type Front, hasNone, percent, type Plain, type Row } from './row.js';

const NO_FLAG = [
  'start',
  'end',
  'exclude',
  'version',
  'outlook.baseline',
  'values.before',
  'values.after',
  'values.times',
];

/** No argument may hold a space. */
export async function run(smi: Workspace, args: readonly string[], input = ''): Promise<[string, string]> {
  const child = smi.start(args.join(' '));
  child.stdin.on('error', () => {}).end(input);
  const [stdout, stderr, [status]] = await Promise.all([text(child.stdout), text(child.stderr), once(child, 'close')]);
  if (status !== 0) throw new Error(stderr);
  return [stdout, stderr];
}

function likeFlags(likes: Plain[]): string[] {
  const start = ({ time, offset }: Plain) => (time ? `@${time}` : offset === undefined ? '' : `@+${offset}`);
  return [...likes.map((like) => `--like=${like.series}${start(like)}`), `--length=${likes[0].length}`];
}

/** Any other field's flag is its name, as in --ends-from. */
const FLAGS: Record<string, (value: Plain[string]) => string[]> = {
  pattern: (values) => [`--pattern=${values.join(';')}`],
  patterns: () => ['--patterns=-'],
  like: (like) => likeFlags([like]),
  likes: likeFlags,
  minRelativeRange: (share) => [`--min-range=${percent(share)}`],
  values: () => ['--values'],
  overlap: (rule) => [rule === 'first' ? '--signals' : rule ? '--overlap' : '--no-overlap'],
  // The command line's default is auto, and the question's is a difference.
  outlook: ({ steps, relative }) => [
    `--after=${steps}`,
    ...(relative === 'auto' ? [] : [`--change=${relative ? 'percent' : 'difference'}`]),
  ],
};

function flagsOf({ question, typed = {} }: Row): string[] {
  return Object.entries(question).flatMap(([key, value]) => {
    const name = key.replace(/[A-Z]/g, (letter) => `-${letter.toLowerCase()}`);
    if (key in typed) return `--${name}=${typed[key]}`;
    if (key in FLAGS) return FLAGS[key](value);
    if (typeof value === 'boolean') return `--${value ? '' : 'no-'}${name}`;
    return [value].flat().map((each) => `--${name}=${each}`);
  });
}

/** The reply itself, or a line for each result of a batch. Data files have no version. */
function linesOf(reply: Plain, isIndex: boolean): Plain[] {
  return (
    reply.results ?? reply.counts?.map((count: number) => ({ count })) ?? [{ ...reply, version: isIndex || undefined }]
  );
}

export function commandLine(smi: Workspace, input: 'an index' | 'a data file'): Front {
  return {
    name: `the command line on ${input}`,
    departure: 'commandLine',
    takes: (row) => hasNone(row, NO_FLAG),
    async put(row) {
      const { kind, data, question } = row;
      const command = kind === 'count' ? ['search', '--count'] : [kind];
      const source = input === 'an index' ? [`${data}.smi`] : [`${data}.csv`, ...DATA[data].flags];
      const patterns = question.patterns?.map((pattern: number[]) => `${pattern.join(' ')}\n`).join('');
      const [stdout, told] = await run(smi, [...command, ...source, ...flagsOf(row), '--json'], patterns);
      const lines = stdout
        .trimEnd()
        .split('\n')
        .map((line) => JSON.parse(line));
      const hasVersion = input === 'an index' || kind !== 'shapes';
      return {
        shown: lines.map((line) => ({ ...line, version: line.version && hasVersion ? true : undefined })),
        told,
      };
    },
    shows: (reply) => linesOf(reply, input === 'an index'),
  };
}
