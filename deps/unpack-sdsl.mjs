// Puts the pinned sdsl-lite headers in deps/sdsl-lite, from SDSL_INCLUDE_DIR, a Debian package or git.
// Nothing outside that folder changes, and it needs no root.
import { execFileSync } from 'node:child_process';
import { createHash } from 'node:crypto';
import { cpSync, existsSync, mkdirSync, mkdtempSync, readdirSync, readFileSync, rmSync } from 'node:fs';
import { tmpdir } from 'node:os';
import { join } from 'node:path';

const here = import.meta.dirname;
const pin = JSON.parse(readFileSync(join(here, 'sdsl-lite.json'), 'utf8'));
const target = join(here, 'sdsl-lite');
const GIT_TIMEOUT_MS = 300_000;

function checksum(include) {
  const folder = join(include, 'sdsl');
  if (!existsSync(folder)) return undefined;
  const hash = createHash('sha256');
  for (const name of readdirSync(folder)
    .filter((file) => file.endsWith('.hpp'))
    .sort()) {
    hash.update(`${name}\n`).update(readFileSync(join(folder, name)));
  }
  return hash.digest('hex');
}

function fromDebian(scratch) {
  for (const folder of ['lists/partial', 'cache']) mkdirSync(join(scratch, folder), { recursive: true });
  const run = (program, ...args) => execFileSync(program, args, { cwd: scratch, stdio: 'pipe' });
  const apt = ['-o', `Dir::State::Lists=${scratch}/lists`, '-o', `Dir::Cache=${scratch}/cache`];
  try {
    run('apt-get', ...apt, 'update');
  } catch {
    // One broken source fails the update, though the one we need may have been read.
  }
  run('apt-get', ...apt, 'download', pin.debian.package);
  run(
    'dpkg',
    '-x',
    readdirSync(scratch).find((file) => file.endsWith('.deb')),
    'unpacked',
  );
  const include = join(scratch, 'unpacked', pin.debian.include);
  if (checksum(include) !== pin.sha256)
    throw new Error(`this system's ${pin.debian.package} is not version ${pin.debian.version}`);
  return include;
}

function fromGit(scratch, url) {
  const clone = join(scratch, 'clone');
  // Inside a git hook these name the user's own repository.
  const env = { ...process.env, GIT_TERMINAL_PROMPT: '0' };
  for (const name of ['GIT_DIR', 'GIT_WORK_TREE', 'GIT_INDEX_FILE', 'GIT_OBJECT_DIRECTORY']) delete env[name];
  const options = [
    '--quiet',
    '--depth=1',
    `--branch=${pin.tag}`,
    '--config=core.autocrlf=false',
    '--config=core.eol=lf',
  ];
  execFileSync('git', ['clone', ...options, '--', url, clone], { env, stdio: 'pipe', timeout: GIT_TIMEOUT_MS });
  const include = join(clone, 'include');
  if (checksum(include) !== pin.sha256)
    throw new Error(`the headers at its tag ${pin.tag} are not those of commit ${pin.commit}`);
  return include;
}

function install(include) {
  rmSync(target, { recursive: true, force: true });
  cpSync(join(include, 'sdsl'), join(target, 'include', 'sdsl'), { recursive: true, dereference: true });
  // Copied last: it also marks the folder as complete.
  cpSync(join(here, 'sdsl-lite.LICENSE'), join(target, 'LICENSE'));
}

/** Installs from the first source that works. If none does, returns why each failed. */
function fetchPinned() {
  const mirror = process.env.SDSL_GIT_URL;
  const sources = mirror
    ? [['SDSL_GIT_URL', (scratch) => fromGit(scratch, mirror)]]
    : [
        ["Debian 12's package", fromDebian],
        [pin.source, (scratch) => fromGit(scratch, pin.source)],
      ];
  const failures = [];
  for (const [name, fetchInto] of sources) {
    const scratch = mkdtempSync(join(tmpdir(), 'smi-sdsl-'));
    try {
      install(fetchInto(scratch));
      return undefined;
    } catch (error) {
      const absent = error.code === 'ENOENT' && error.syscall.startsWith('spawn');
      const cause = absent ? `${error.path} is not installed` : String(error.stderr ?? '').trim() || error.message;
      failures.push(`${name} could not be used: ${cause}`);
    } finally {
      rmSync(scratch, { recursive: true, force: true });
    }
  }
  return failures;
}

/** Returns what is missing, if the headers cannot be had. */
export function unpackSdsl() {
  const own = process.env.SDSL_INCLUDE_DIR;
  const advice = `the headers of sdsl-lite ${pin.version}: get that release from ${pin.source} and set SDSL_INCLUDE_DIR to its include folder`;
  const present = existsSync(join(target, 'LICENSE')) && checksum(join(target, 'include'));
  if (own) {
    if (!existsSync(join(own, 'sdsl', 'divsufsort.hpp'))) return `${advice} (${own} does not hold sdsl-lite 3)`;
    if (checksum(own) !== pin.sha256)
      console.error(`Note: the headers in ${own} differ from the pinned sdsl-lite ${pin.version}.`);
    if (checksum(own) !== present) install(own);
  } else if (!present) {
    const failures = fetchPinned();
    if (failures) return [`${advice}, or SDSL_GIT_URL to a mirror`, ...failures].join('\n    ');
  }
  return undefined;
}
