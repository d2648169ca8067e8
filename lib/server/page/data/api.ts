import type { SeriesInfo } from '../../../types.js';
import type { CountReply, ErrorReply, IndexListReply, IndexReply, SearchReply, ValuesReply } from '../../replies.js';
import type { Query } from '../state/link.js';

const TOKEN_KEY = 'smi-token';

export class Unauthorized extends Error {}

/** For this tab only, and never in a link. */
export function rememberToken(token: string): void {
  sessionStorage.setItem(TOKEN_KEY, token);
}

async function call<Reply>(path: string, signal: AbortSignal, body?: object): Promise<Reply> {
  const headers = new Headers(body ? { 'content-type': 'application/json' } : {});
  const token = sessionStorage.getItem(TOKEN_KEY);
  if (token) headers.set('authorization', `Bearer ${token}`);
  const request = { method: body ? 'POST' : 'GET', headers, body: JSON.stringify(body), signal };
  const response = await fetch(path, request).catch(() => {
    throw new Error('The server cannot be reached.');
  });
  if (response.ok) return (await response.json()) as Reply;
  if (response.status === 401) throw new Unauthorized(token ? 'The server did not accept that token.' : '');
  // A proxy's error need not be JSON.
  const failure = (await response.json().catch(() => ({}))) as Partial<ErrorReply>;
  throw new Error(failure.message ?? `The server answered with status ${response.status}.`);
}

function pathOf(index: string): string {
  return `indexes/${encodeURIComponent(index)}`;
}

export function listIndexes(signal: AbortSignal): Promise<IndexListReply> {
  return call('indexes', signal);
}

export function describeIndex(index: string, signal: AbortSignal): Promise<IndexReply> {
  return call(pathOf(index), signal);
}

export async function findSeries(index: string, series: string, signal: AbortSignal): Promise<SeriesInfo> {
  return (await call<IndexReply>(`${pathOf(index)}?${new URLSearchParams({ series })}`, signal)).series[0];
}

export function count({ index, ...body }: Query, signal: AbortSignal): Promise<CountReply> {
  return call(`${pathOf(index)}/count`, signal, body);
}

export function search({ index, ...body }: Query, limit: number, signal: AbortSignal): Promise<SearchReply> {
  return call(`${pathOf(index)}/search`, signal, { ...body, limit });
}

export function values(index: string, start: number, end: number, signal: AbortSignal): Promise<ValuesReply> {
  return call(`${pathOf(index)}/values?start=${start}&end=${end}&times=true`, signal);
}
