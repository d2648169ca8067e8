// The paper's four systems, written plainly on the same sdsl-lite, and compiled for this very CPU.
import { execFileSync } from 'node:child_process';
import { existsSync, writeFileSync } from 'node:fs';
import { join } from 'node:path';

function compiled(folder) {
  const program = join(folder, 'baselines');
  const [source, headers] = ['baselines/main.cpp', '../deps/sdsl-lite/include'].map((path) =>
    join(import.meta.dirname, path),
  );
  if (!existsSync(program)) {
    execFileSync(
      process.env.CXX ?? 'c++',
      ['-std=c++17', '-O3', '-march=native', '-DNDEBUG', '-isystem', headers, source, '-o', program],
      { stdio: 'inherit' },
    );
  }
  return program;
}

/** One result for each list of patterns: msPerQuery, matches, positionSum and buildSeconds. */
export function runBaseline(folder, algorithm, values, patternLists) {
  const series = join(folder, 'series.i32');
  writeFileSync(series, values);
  const files = patternLists.map((patterns, i) => {
    const file = join(folder, `patterns-${i}.txt`);
    writeFileSync(file, patterns.map((pattern) => `${pattern.join(' ')}\n`).join(''));
    return file;
  });
  return String(execFileSync(compiled(folder), [algorithm, series, ...files]))
    .trim()
    .split('\n')
    .map((line) => JSON.parse(line));
}
