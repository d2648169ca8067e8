// Loaded before `smi`, it kills the process just before step number STEP of reading, building and saving an index.
const fs = require('node:fs');

const addon = require('../../dist/native/load.js').native();

let left = Number(process.env.STEP);
for (const [owner, names] of [
  [fs, ['fchmod', 'fchown', 'fsync', 'rename']],
  [addon, ['open', 'assemble', 'writeShards', 'finishFile', 'nameFile']],
]) {
  for (const name of names) {
    const original = owner[name];
    owner[name] = (...args) => {
      if (left-- === 0) {
        fs.writeSync(1, name);
        process.kill(process.pid, 'SIGKILL');
      }
      return original(...args);
    };
  }
}
