import { timingSafeEqual } from 'node:crypto';
import { rangeError } from '../base/errors.js';

/** The error leaves the value out, because it is a secret. */
export function checkToken(token: unknown, subject: string): string {
  if (typeof token === 'string' && /^[!-~]+$/.test(token)) return token;
  const error = new TypeError(`Expected one or more printable ASCII characters, without spaces, for ${subject}.`);
  throw Object.assign(error, { code: 'ERR_SMI_INVALID_TYPE' });
}

/** Whoever may read must not thereby be able to write. */
export function checkWriteToken(writeToken: unknown, token: string | undefined, subject: string): string {
  if (writeToken !== token) return checkToken(writeToken, subject);
  throw rangeError(`Expected a token other than the one for reading, for ${subject}.`);
}

/** Returns a test of an Authorization header whose time does not depend on how much of the token is right. */
export function bearerTest(token: string): (header: string | undefined) => boolean {
  const expected = Buffer.from(token);
  return (header = '') => {
    const offered = Buffer.from(/^Bearer +(\S+)$/i.exec(header)?.[1] ?? '');
    const sameLength = offered.length === expected.length;
    return timingSafeEqual(sameLength ? offered : expected, expected) && sameLength;
  };
}
