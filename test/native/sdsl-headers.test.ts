import { execFileSync, spawnSync } from 'node:child_process';
import { createHash } from 'node:crypto';
import { cpSync, existsSync, mkdirSync, mkdtempSync, readFileSync, symlinkSync, writeFileSync } from 'node:fs';
import { join } from 'node:path';

import { describe, expect, test } from 'vitest';

import { scratchFolder } from '../support.js';

const folder = scratchFolder();
const deps = join(import.meta.dirname, '../../deps');
const git = spawnSync('sh', ['-c', 'command -v git'], { encoding: 'utf8' }).stdout.trim();
const HEADER = '// the pinned header\n';

// No apt-get, as on another system, and no way for git to reach the network.
const env = { PATH: join(folder, 'bin'), HOME: folder, GIT_CONFIG_NOSYSTEM: '1', GIT_ALLOW_PROTOCOL: 'file' };
mkdirSync(env.PATH);
if (git) symlinkSync(git, join(env.PATH, 'git'));
writeFileSync(
  join(folder, '.gitconfig'),
  '[user]\nname = test\nemail = test@example.invalid\n[core]\nautocrlf = true\n',
);

/** A repository with this header at the tag, and another after it. */
function repositoryWith(header, tag = 'v3.0.1') {
  const cwd = mkdtempSync(join(folder, 'upstream-'));
  const run = (...args) => execFileSync(git, args, { cwd, env, stdio: 'pipe' });
  const commit = (text) => {
    writeFileSync(join(cwd, 'include/sdsl/divsufsort.hpp'), text);
    run('add', '.');
    run('commit', '-m', 'Change the header');
  };
  mkdirSync(join(cwd, 'include/sdsl'), { recursive: true });
  run('init');
  commit(header);
  run('tag', tag);
  commit('// a later header\n');
  return `file://${cwd}`;
}

/** Runs a copy of deps/ whose pin names HEADER, and `source` as upstream. */
function unpack(source, variables = {}) {
  const cwd = mkdtempSync(join(folder, 'deps-'));
  for (const name of ['unpack-sdsl.mjs', 'sdsl-lite.LICENSE']) cpSync(join(deps, name), join(cwd, name));
  const pin = JSON.parse(readFileSync(join(deps, 'sdsl-lite.json'), 'utf8'));
  const sha256 = createHash('sha256').update(`divsufsort.hpp\n${HEADER}`).digest('hex');
  writeFileSync(join(cwd, 'sdsl-lite.json'), JSON.stringify({ ...pin, source, sha256 }));
  const script = "import('./unpack-sdsl.mjs').then(({ unpackSdsl }) => process.stdout.write(unpackSdsl() ?? ''))";
  const missing = execFileSync(process.execPath, ['-e', script], { cwd, env: { ...env, ...variables } });
  const header = join(cwd, 'sdsl-lite/include/sdsl/divsufsort.hpp');
  return { missing: String(missing), header: existsSync(header) ? readFileSync(header, 'utf8') : undefined };
}

describe.skipIf(!git)("sdsl-lite's headers, without Debian's package", () => {
  const nowhere = join(folder, 'nowhere');

  test("come from upstream's tag, whatever the user's line endings and repository", () => {
    const inHook = { GIT_DIR: nowhere, GIT_WORK_TREE: nowhere, GIT_INDEX_FILE: join(nowhere, 'index') };
    expect(unpack(repositoryWith(HEADER), inHook)).toEqual({ missing: '', header: HEADER });
    expect(existsSync(nowhere)).toBe(false);
  });

  test('come from SDSL_GIT_URL in its place', () => {
    expect(unpack(nowhere, { SDSL_GIT_URL: repositoryWith(HEADER) })).toEqual({ missing: '', header: HEADER });
  });

  test.each([
    ['other headers', () => unpack(repositoryWith('// altered\n')), /are not those of commit 549721d/],
    ['no such tag', () => unpack(repositoryWith(HEADER, 'v2')), /v3\.0\.1 not found/],
    ['no git', () => unpack(nowhere, { PATH: nowhere }), /apt-get is not installed\n.*git is not installed/],
    ['a bad mirror', () => unpack(repositoryWith(HEADER), { SDSL_GIT_URL: nowhere }), /SDSL_GIT_URL could not be/],
  ])('are not installed with %s, and the message says why', (_, attempt, cause) => {
    const { missing, header } = attempt();
    expect(missing).toMatch(cause);
    expect(missing).toContain('set SDSL_INCLUDE_DIR');
    expect(header).toBeUndefined();
  });
});
