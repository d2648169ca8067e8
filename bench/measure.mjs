import { execFileSync } from 'node:child_process';
import { existsSync, readFileSync } from 'node:fs';
import { join } from 'node:path';

export const median = (list) => list.toSorted((a, b) => a - b)[list.length >> 1];
export const geomean = (list) => Math.exp(list.reduce((sum, x) => sum + Math.log(x), 0) / list.length);
export const sum = (list) => list.reduce((total, x) => total + x, 0);

export async function timed(work) {
  const start = performance.now();
  const result = await work();
  return { ms: performance.now() - start, result };
}

/** The median time of each contestant. They take turns, so that a change in the machine's speed falls on all. */
export async function contest(contestants, rounds) {
  const times = contestants.map(() => []);
  for (let round = 0; round <= rounds; round++) {
    for (const [i, work] of contestants.entries()) {
      const { ms } = await timed(work);
      if (round > 0) times[i].push(ms);
    }
  }
  return times.map(median);
}

/** Enough of some results to tell whether two systems agree. */
export function digest(results) {
  let [matches, positionSum] = [0, 0];
  for (const positions of results) {
    matches += positions.length;
    for (let i = 0; i < positions.length; i++) positionSum = (positionSum + positions[i]) >>> 0;
  }
  return { matches, positionSum };
}

/** On Linux maxRSS counts the parent's memory too, so the kernel's own figure for this program is read. */
export function peakBytes() {
  const status = existsSync('/proc/self/status') ? readFileSync('/proc/self/status', 'utf8') : '';
  return 1024 * Number(/VmHWM:\s+(\d+)/.exec(status)?.[1] ?? process.resourceUsage().maxRSS);
}

/** Runs a task of child.mjs in a process of its own, where peak memory is its own. */
export function inChild(task, ...args) {
  const script = join(import.meta.dirname, 'child.mjs');
  return JSON.parse(
    execFileSync(process.execPath, [script, task, JSON.stringify(args)], { stdio: ['ignore', 'pipe', 'inherit'] }),
  );
}

export function inChildWithKernel(kernel, ...task) {
  process.env.SMI_KERNEL = kernel;
  try {
    return inChild(...task);
  } finally {
    delete process.env.SMI_KERNEL;
  }
}

/** Patterns a second in a batch: the median of five passes, after one to warm up. */
export async function batchRate(index, patterns) {
  return (1000 * patterns.length) / (await contest([() => index.searchMany(patterns)], 5))[0];
}

export function figure(value) {
  if (typeof value !== 'number') return value ?? '';
  return Number(value.toPrecision(3)).toLocaleString('en-US', { maximumFractionDigits: 6 });
}

/** Prints a Markdown table, as the docs hold it. */
export function table(title, header, rows) {
  const line = (cells) => `| ${cells.map(figure).join(' | ')} |`;
  console.log(
    [
      `\n### ${title}\n`,
      line(header),
      line(header.map((_, i) => (typeof rows[0][i] === 'number' ? '--:' : '---'))),
      ...rows.map(line),
    ].join('\n'),
  );
}

export const goals = [];

export function goal(what, value, relation, bound) {
  const met = { '≥': value >= bound, '≤': value <= bound, '<': value < bound }[relation];
  goals.push([what, value, `${relation} ${bound}`, met ? 'met' : 'MISSED']);
}
