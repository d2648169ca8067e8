import { lookup } from 'node:dns/promises';
import type { AddressInfo } from 'node:net';
import { fastify, type FastifyInstance } from 'fastify';
import { outOfRange, SmiError } from '../base/errors.js';
import { IndexCatalog, type ReloadOutcome } from './catalog.js';
import { prepareDrain } from './drain.js';
import { DEFAULT_HOST, DEFAULT_PORT, type ServeOptions } from './flags.js';
import { HttpError, isOwnFailure, sendError, toHttpError } from './http-error.js';
import { type Limits, resolveLimits } from './limits.js';
import { orderIndexPlugin } from './plugin.js';
import { onClientError, onRouterError, refuseBadHeaders } from './protocol-errors.js';

export type { ServeOptions } from './flags.js';

/** The time a client has to send its whole request. */
const REQUEST_TIMEOUT_MS = 30_000;
/** What a drain allows, beyond the time for a query, for requests and replies to travel. */
const DRAIN_MARGIN_MS = 2000;
/** A file name of 255 bytes, percent-encoded. */
const LONGEST_NAME = 765;

const LISTEN_CAUSES: Readonly<Record<string, string>> = {
  EADDRINUSE: 'the port is in use. Choose another with --port',
  EACCES: 'permission denied. Choose a port above 1023 with --port',
  EADDRNOTAVAIL: 'this machine has no such address',
  ENOTFOUND: 'no such host',
};

/** File names reach the terminal through here, so control characters are defused. */
function say(line: string): void {
  process.stderr.write(`${line.replace(/\p{Cc}/gu, '\ufffd')}\n`);
}

function ignore(): void {}

export function createApp(indexes: IndexCatalog, limits: Limits, token?: string, writeToken?: string): FastifyInstance {
  const app = fastify({
    requestTimeout: REQUEST_TIMEOUT_MS,
    // Node enforces the longer of its two timeouts on the body, and by default looks only twice a minute.
    http: { headersTimeout: REQUEST_TIMEOUT_MS, connectionsCheckingInterval: 1000, requireHostHeader: false },
    // A request that arrives during a drain is answered, on a connection that then closes.
    return503OnClosing: false,
    routerOptions: { maxParamLength: LONGEST_NAME },
    clientErrorHandler: onClientError,
    frameworkErrors: onRouterError,
  });
  refuseBadHeaders(app);
  // Fastify would otherwise parse the body of a request for an unknown route, in one go.
  app.removeAllContentTypeParsers();
  app.setNotFoundHandler((request, reply) => {
    sendError(reply, new HttpError(404, 'ERR_SMI_NO_ROUTE', `No such ${request.method} route. See /openapi.json.`));
  });
  // Fastify's logger would cost a child logger a request.
  app.addHook('onError', (request, _reply, error, done) => {
    const { message } = error instanceof HttpError && error.cause instanceof Error ? error.cause : error;
    if (isOwnFailure(toHttpError(error, limits))) say(`Failed ${request.method} ${request.url}: ${message}`);
    done();
  });
  const onFoldError = ({ message }: Error): void => say(`The log keeps its changes for now: ${message}`);
  app.register(orderIndexPlugin, { indexes, limits, token, writeToken, onFoldError });
  return app;
}

async function listen(app: FastifyInstance, host: string, port: number): Promise<AddressInfo> {
  await app.ready();
  try {
    // Given a name, Fastify may start a second server, which a drain would not reach.
    const { address } = await lookup(host);
    await app.listen({ host: address, port });
  } catch (cause) {
    const { code = '', message } = cause as NodeJS.ErrnoException;
    const reason = LISTEN_CAUSES[code] ?? message;
    throw new SmiError('ERR_SMI_LISTEN', `Cannot listen on ${host}, port ${port}: ${reason}.`, { cause });
  }
  return app.server.address() as AddressInfo;
}

export function announcement({ address, family, port }: AddressInfo, guarded: boolean): string[] {
  const lines = [`Listening on http://${family === 'IPv6' ? `[${address}]` : address}:${port}/`];
  const loopback = /^(::1$|(::ffff:)?127\.)/.test(address);
  if (loopback || guarded) return lines;
  return ['Warning: anyone who can reach this port can read the data. Set SMI_TOKEN or pass --token.', ...lines];
}

function sayOutcome({ name, error }: ReloadOutcome): void {
  say(error ? `Kept the old ${name}: ${error.message}` : `Reloaded ${name}.`);
}

async function reload(catalog: IndexCatalog): Promise<void> {
  (await catalog.reload()).forEach(sayOutcome);
}

async function serveUntil(stopped: Promise<unknown>, catalog: IndexCatalog, options: ServeOptions): Promise<void> {
  const limits = resolveLimits(options.limits);
  const app = createApp(catalog, limits, options.token, options.writeToken);
  const drain = prepareDrain(app);
  try {
    const address = await listen(app, options.host ?? DEFAULT_HOST, options.port ?? DEFAULT_PORT);
    announcement(address, options.token !== undefined).forEach(say);
    if (options.reload) catalog.watch(sayOutcome);
    await stopped;
    say('Stopping once the running requests are answered.');
  } finally {
    await drain(limits.timeout + DRAIN_MARGIN_MS);
  }
}

/**
 * The command `smi serve`. SIGHUP reloads the files. Resolves once SIGTERM or SIGINT has drained the server and
 * nothing of it keeps the process alive; rejects with a coded error if it cannot start.
 */
export async function serve(paths: readonly string[], options: ServeOptions = {}): Promise<void> {
  if (options.host === '') throw outOfRange('an address or a host name', '--host', '');
  const stopping = new AbortController();
  const stopped = new Promise((resolve) => stopping.signal.addEventListener('abort', resolve));
  const opening = IndexCatalog.open(paths, {
    resident: options.resident,
    threads: options.threads,
    signal: stopping.signal,
  });
  const onHangUp = (): void => void opening.then(reload, ignore);
  const onStop = (): void => {
    // With the handlers gone, a second signal ends the process at once.
    process.off('SIGTERM', onStop).off('SIGINT', onStop);
    stopping.abort();
  };
  process.on('SIGHUP', onHangUp).on('SIGTERM', onStop).on('SIGINT', onStop);
  // The server outlives whatever read its log.
  process.stderr.on('error', ignore);

  let catalog: IndexCatalog | undefined;
  try {
    catalog = await opening;
    await serveUntil(stopped, catalog, options);
  } catch (error) {
    if (!stopping.signal.aborted) throw error;
  } finally {
    await catalog?.close();
    process.off('SIGHUP', onHangUp).off('SIGTERM', onStop).off('SIGINT', onStop);
  }
}
