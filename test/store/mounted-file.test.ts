// An index that is a mount point, as `docker run -v ./a.smi:/a.smi` makes it.
import { spawnSync } from 'node:child_process';
import { mkdtempSync, readdirSync, readFileSync, writeFileSync } from 'node:fs';
import { join } from 'node:path';

import { expect, test } from 'vitest';

import { OrderIndex } from '../../lib/index.js';
import { scratchFolder } from '../support.js';

const SMI = join(import.meta.dirname, '..', '..', 'dist', 'cli', 'main.js');
const scratch = scratchFolder();

/** The mount is private to the command, and ends with it. */
function withMount(path, cwd, ...command) {
  const script = 'mount --bind "$0" "$0" && cd "$PWD" && exec "$@"';
  return spawnSync('unshare', ['-rm', 'sh', '-c', script, path, ...command], { cwd, encoding: 'utf8' });
}

const canMount = withMount(scratch, scratch, 'true').status === 0;

test.skipIf(!canMount).each(['append a.smi more.txt', 'build more.txt -o a.smi', 'trim a.smi --keep 2'])(
  'smi %s names the mount and loses nothing, and works once the folder is mounted',
  async (line) => {
    const folder = mkdtempSync(join(scratch, 'case-'));
    const [path, command] = [join(folder, 'a.smi'), [process.execPath, SMI, ...line.split(' ')]];
    await OrderIndex.buildFile([{ name: 'more', values: [1, 3, 2, 4] }], path);
    writeFileSync(join(folder, 'more.txt'), '5\n7\n6\n');
    const before = readFileSync(path);

    const refused = withMount(path, folder, ...command);
    expect(refused.stderr).toMatch(/Cannot write a\.smi: it is mounted as a single file.* Mount its folder instead\./);
    expect(refused.status).not.toBe(0);
    expect(readFileSync(path)).toEqual(before);
    expect(readdirSync(folder).sort()).toEqual(['a.smi', 'more.txt']);

    expect(withMount(folder, folder, ...command).status).toBe(0);
    expect(readFileSync(path)).not.toEqual(before);
  },
);

const APPEND_OVER_HTTP = `(async () => {
  const app = require('fastify')({ logger: { level: 'error', stream: process.stderr } });
  await app.register(require('./dist/server').orderIndexPlugin, { indexes: [process.argv[1]], writeToken: 'secret' });
  const [headers, body] = [{ authorization: 'Bearer secret' }, { series: [{ name: 'more', values: [5] }] }];
  const written = await app.inject({ method: 'POST', url: '/indexes/a/append', headers, body });
  console.log(written.statusCode, (await app.inject('/indexes/a/values')).json().values.join());
  console.error(written.body);
  await app.close();
})()`;

test.skipIf(!canMount)('the server acknowledges no write that it could not fold into the file', async () => {
  const folder = mkdtempSync(join(scratch, 'case-'));
  const path = join(folder, 'a.smi');
  await OrderIndex.buildFile([{ name: 'more', values: [1, 3, 2, 4] }], path);
  const appendWith = (mount) => withMount(mount, process.cwd(), process.execPath, '-e', APPEND_OVER_HTTP, path);

  const refused = appendWith(path);
  expect(refused.stdout).toMatch(/^5\d\d 1,3,2,4\n$/);
  expect(refused.stderr).toMatch(/mounted as a single file.* Mount its folder instead/);
  expect(readdirSync(folder)).toEqual(['a.smi']);
  expect(appendWith(folder).stdout).toBe('200 1,3,2,4,5\n');
});
