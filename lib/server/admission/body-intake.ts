import { Readable } from 'node:stream';
import type { FastifyInstance, FastifyReply, FastifyRequest, RequestPayload } from 'fastify';
import { clientGone, type HttpError } from '../http-error.js';
import { parseInSlices, parseJson } from '../json/parse-json.js';
import type { Limits } from '../limits.js';
import type { Pacer, Slices } from '../../base/work/pacer.js';
import type { Refusals } from './refusals.js';

/** A body up to this size parses in about 0.1 ms. It is never refused for its bytes, and never waits. */
const SMALL_BODY = 16_384;
/** Reading happens later in the turn, where no clock of ours runs, so it is rationed by size: about 1 ms a turn. */
const RATION_BYTES = 262_144;
const RATIONS_IN_A_TURN = 6;

interface Claim {
  readonly connection: { readonly destroyed: boolean };
  bytes: number;
}

function ignore(): void {}

function* whileConnected<Result>(request: FastifyRequest, slices: Slices<Result>): Slices<Result> {
  for (;;) {
    yield;
    if (request.raw.socket.destroyed) throw clientGone();
    const slice = slices.next();
    if (slice.done) return slice.value;
  }
}

/** Reads and parses large bodies a little at a time, and refuses unparsed those for which there is no room. */
export class BodyIntake {
  readonly #claims = new Set<Claim>();
  readonly #readers: ((bytes: number) => void)[] = [];
  #lastParse: Promise<unknown> = Promise.resolve();

  constructor(
    private readonly limits: Limits,
    private readonly pacer: Pacer,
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
    const parsed = this.#lastParse.then(() => this.pacer.run(whileConnected(request, parseInSlices(text))));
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
    if (declared > allowed) allowed += await this.#ration(false);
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
      if (claim.bytes > allowed) allowed += await this.#ration(allowed > SMALL_BODY);
    }
    if (refused) throw this.refusals.refuse('bytes');
  }

  /** A lone body always has room, or one larger than the whole allowance could never be sent. */
  #hasRoom(bytes: number): boolean {
    const held = this.bytes;
    return held === 0 || held + bytes <= this.limits.maxQueueBytes;
  }

  /** A body that is begun goes first. Were all read side by side, their chunks would live long and pile up. */
  #ration(begun: boolean): Promise<number> {
    if (this.#readers.length === 0) setImmediate(this.#wakeReaders);
    return new Promise((resolve) => (begun ? this.#readers.unshift(resolve) : this.#readers.push(resolve)));
  }

  readonly #wakeReaders = (): void => {
    for (const wake of this.#readers.splice(0, RATIONS_IN_A_TURN)) wake(RATION_BYTES);
    if (this.#readers.length > 0) setImmediate(this.#wakeReaders);
  };
}
