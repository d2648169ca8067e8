#!/usr/bin/env node
// Compiles the addon into build/Release. prebuildify runs this in place of node-gyp, so arguments are ignored.
import { spawnSync } from 'node:child_process';

import { unpackSdsl } from '../deps/unpack-sdsl.mjs';
import { runScript } from './tools.mjs';
import { usableCpus } from './cpu-count.mjs';

function works(command, input) {
  return spawnSync(command, { shell: true, input, stdio: ['pipe', 'ignore', 'ignore'] }).status === 0;
}

const CXX20_PROBE = '#include <bit>\n#include <span>\nint main() { return std::bit_cast<int>(0.0F); }\n';

const missing = [
  !works(`${process.env.CXX ?? 'c++'} -std=c++20 -fsyntax-only -x c++ -`, CXX20_PROBE) &&
    'a C++20 compiler, GCC 11 or Clang 14 or later (Debian, Ubuntu: apt install g++)',
  !works('cmake --version') && 'CMake 3.18 or later (Debian, Ubuntu: apt install cmake)',
  !works('make --version') && !works('ninja --version') && 'make or Ninja (Debian, Ubuntu: apt install make)',
  unpackSdsl(),
].filter(Boolean);

if (missing.length > 0) {
  console.error(
    `To compile order-preserving-index, first install:\n${missing.map((what) => `  - ${what}`).join('\n')}`,
  );
  process.exit(1);
}

console.error('Compiling the native addon. The first time, this takes about a minute.');
runScript('cmake-js/bin/cmake-js', 'compile', '--log-level', 'error', '--parallel', String(usableCpus()));
