// Runs one `smi` command after another, as lib/cli/main.ts runs one, which saves starting Node for each.
// Requests arrive on descriptor 3, and outcomes leave on descriptor 4. See harness.ts.
const { createProgram } = require('../../dist/cli/program.js');
const { reportFailure } = require('../../dist/cli/terminal/failure.js');
const { receive, send } = require('./pipe-messages.cjs');

const [REQUESTS, OUTCOMES] = [3, 4];
let current;

for (const name of ['stdout', 'stderr']) {
  process[name].write = (data, ...rest) => {
    current[name].push(Buffer.from(data));
    const done = rest.at(-1);
    if (typeof done === 'function') process.nextTick(done);
    return true;
  };
}

function runNext() {
  const request = receive(REQUESTS);
  if (!request) process.exit();
  current = { stdout: [], stderr: [] };
  process.chdir(request.cwd);
  process.exitCode = 0;
  setImmediate(() => {
    createProgram()
      .parseAsync(request.args, { from: 'user' })
      .catch((error) => {
        process.exitCode = reportFailure(error);
      });
  });
}

// A command ends when its own process would: once nothing is left for the event loop.
process.on('beforeExit', (status) => {
  send(OUTCOMES, { status, stdout: Buffer.concat(current.stdout), stderr: Buffer.concat(current.stderr) });
  runNext();
});
runNext();
