// Loaded before a writer, it makes some of its writes and syncs fail, as a full or a dying disk would.
const fs = require('node:fs');
const { errno } = require('node:os').constants;

let state = Number(process.env.SEED);
const isDue = (oneIn) => (state = (Math.imul(state, 1664525) + 1013904223) >>> 0) / 2 ** 32 < 1 / oneIn;
const failure = (code) => Object.assign(new Error(code), { code, errno: -errno[code] });

function replace(name, faulty) {
  const original = fs[name];
  fs[name] = (...given) => (isDue(12) && given[0] > 2 ? faulty(original, ...given) : original(...given));
  // With the hidden property by which promisify names a callback's results.
  for (const key of Object.getOwnPropertySymbols(original)) fs[name][key] = original[key];
}

for (const name of ['fdatasync', 'fsync']) replace(name, (_, __, done) => setImmediate(done, failure('EIO')));
replace('write', (write, descriptor, bytes, from, length, position, done) =>
  write(descriptor, bytes, from, length >> 1, position, () => done(failure('ENOSPC'))),
);
