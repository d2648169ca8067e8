import { Readable } from 'node:stream';
import type { FastifyInstance, FastifyReply, FastifyRequest, RequestPayload } from 'fastify';
import { PAUSE, runSteps, type Steps } from '../../base/work/steps.js';
import { turns } from '../../base/work/turns.js';
import { clientGone, type HttpError } from '../http-error.js';
import { parseInSlices, parseJson } from '../json/parse-json.js';
import type { Limits } from '../limits.js';
import type { Refusals } from './refusals.js';

/** A body up to this size parses in about 0.1 ms. It is never refused for its bytes, and never waits. */
const SMALL_BODY = 16_384;
/** Node reads a body later in the turn, where no clock of ours runs, so it is charged by size, this much at a time. */
const LONGEST_READ = 1 << 20;
const BYTES_READ_PER_MS = 750_000;

interface Claim {
  readonly connection: { readonly destroyed: boolean };
  bytes: number;
}

function ignore(): void {}

function* whileConnected<Result>(request: FastifyRequest, slices: Steps<Result>): Steps<Result> {
  for (;;) {
    yield PAUSE;
    if (request.raw.socket.destroyed) throw clientGone();
    const slice = slices.next();
    if (slice.done) return slice.value;
  }
}

/** Reads and parses large bodies a little at a time, and refuses unparsed those for which there is no room. */
export class BodyIntake {
  readonly #claims = new Set<Claim>();
  #lastParse: Promise<unknown> = Promise.resolve();

  constructor(
    private readonly limits: Limits,
    private readonly refusals: Refusals,
  ) {}

  /** Of the large bodies whose requests are not yet answered. */
  get bytes(): number {
    let total = 0;
    for (const claim of this.#claims) {
      // A pipelined request gets no event when its connection is lost.
      if (claim.connection.destroyed) this.#claims.delete(claim);
      else total += claim.bytes;
    }
    return total;
  }

  /** Makes JSON the only body that this scope takes. */
  attach(app: FastifyInstance): void {
    app.addHook('preParsing', (request, reply, payload, done) => {
      const declared = Number(request.headers['content-length']);
      // A hook of the host app may have put a stream in between that inflates the body.
      const small = declared <= SMALL_BODY && payload === request.raw;
      done(null, small || request.method !== 'POST' ? payload : this.#meter(payload, declared || 0, reply));
    });
    app.removeAllContentTypeParsers();
    app.addContentTypeParser<string>('application/json', { parseAs: 'string' }, (request, text, done) => {
      if (text.length > SMALL_BODY) return void this.#parseLarge(request, text).then((body) => done(null, body), done);
      let body: unknown;
      try {
        body = parseJson(text);
      } catch (error) {
        return done(error as HttpError);
      }
      done(null, body);
    });
  }

  /** One at a time, because nonsense can parse to many times its size before it is checked. */
  #parseLarge(request: FastifyRequest, text: string): Promise<unknown> {
    const parsed = this.#lastParse.then(() => runSteps(whileConnected(request, parseInSlices(text))));
    this.#lastParse = parsed.then(ignore, ignore);
    return parsed;
  }

  #meter(payload: RequestPayload, declared: number, reply: FastifyReply): RequestPayload {
    const metered = Readable.from(this.#admit(payload, declared, reply), { objectMode: false });
    // Fastify stops listening once it has found a body too large.
    metered.on('error', ignore);
    return Object.defineProperty(metered, 'receivedEncodedLength', { get: () => payload.receivedEncodedLength });
  }

  /** Bytes count as they arrive, so a client cannot take up room by only announcing them. */
  async *#admit(payload: Readable, declared: number, reply: FastifyReply): AsyncGenerator<Buffer | string> {
    const claim: Claim = { connection: reply.request.raw.socket, bytes: 0 };
    reply.raw.once('close', () => this.#claims.delete(claim));
    let refused = false;
    let allowed = SMALL_BODY;
    const readMore = (bytes: number): Promise<void> => {
      allowed += bytes;
      return turns.heavy.take(bytes / BYTES_READ_PER_MS);
    };
    if (declared > allowed) await readMore(Math.min(declared, LONGEST_READ));
    for await (const chunk of payload.iterator({ destroyOnReturn: false }) as AsyncIterable<Buffer | string>) {
      this.#claims.delete(claim);
      claim.bytes += chunk.length;
      if (claim.bytes > SMALL_BODY) {
        refused ||= !this.#hasRoom(Math.max(declared, claim.bytes));
        if (!refused) this.#claims.add(claim);
      }
      // A refused body is read to its end, since a client that is still sending would see a reset and not the 503.
      if (!refused) yield chunk;
      if (claim.bytes > this.limits.maxBody) break;
      if (claim.bytes > allowed) await readMore(LONGEST_READ);
    }
    if (refused) throw this.refusals.refuse('bytes');
  }

  /** A lone body always has room, or one larger than the whole allowance could never be sent. */
  #hasRoom(bytes: number): boolean {
    const held = this.bytes;
    return held === 0 || held + bytes <= this.limits.maxQueueBytes;
  }
}
