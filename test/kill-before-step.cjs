const fs = require('node:fs');

const addon = require('../dist/base/native/load.js').native();

/**
 * Kills the process just before step number `step` of saving an index, and prints that step's name. `earlier` names more
 * of the addon's functions to count, and `fileCalls` more of Node's. Call it before the library loads, as that keeps the functions that it finds.
 */
module.exports = function killBeforeStep(step, earlier = [], fileCalls = []) {
  let left = Number(step);
  for (const [owner, names] of [
    [fs, [...fileCalls, 'fchmod', 'fchown', 'fsync', 'rename']],
    [addon, [...earlier, 'writeShards', 'finishFile', 'nameFile']],
  ]) {
    for (const name of names) {
      const original = owner[name];
      const counted = (...args) => {
        if (left-- === 0) {
          fs.writeSync(1, name);
          process.kill(process.pid, 'SIGKILL');
        }
        return original(...args);
      };
      // With the hidden property by which promisify names a callback's results.
      for (const key of Object.getOwnPropertySymbols(original)) counted[key] = original[key];
      owner[name] = counted;
    }
  }
};
