const fs = require('node:fs');

const addon = require('../dist/native/load.js').native();

/**
 * Kills the process just before step number `step` of saving an index, and prints that step's name. `earlier` names more
 * of the addon's functions to count. Call it before the library loads, as that keeps the functions that it finds.
 */
module.exports = function killBeforeStep(step, earlier = []) {
  let left = Number(step);
  for (const [owner, names] of [
    [fs, ['fchmod', 'fchown', 'fsync', 'rename']],
    [addon, [...earlier, 'writeShards', 'finishFile', 'nameFile']],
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
};
