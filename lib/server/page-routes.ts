import { createRequire } from 'node:module';
import { extname, join } from 'node:path';
import type { FastifyInstance, FastifyReply } from 'fastify';

import { readFile } from '../base/system/fs.js';

/** By way of the package's root, so that this module finds the built page from lib/ as well. */
const BUILT_PAGE = join(__dirname, '../../dist/page');

const MEDIA_TYPES: Readonly<Record<string, string>> = {
  '.html': 'text/html; charset=utf-8',
  '.css': 'text/css; charset=utf-8',
  '.js': 'text/javascript; charset=utf-8',
  '.svg': 'image/svg+xml',
};

const HEADERS = {
  'content-security-policy': "default-src 'self'; base-uri 'none'; form-action 'none'; frame-ancestors 'self'",
  'x-content-type-options': 'nosniff',
  'cache-control': 'no-cache',
};

function fileSender(path: string): (reply: FastifyReply) => Promise<FastifyReply> {
  let content: Buffer | undefined;
  return async (reply) => {
    content ??= await readFile(path);
    return reply.headers(HEADERS).type(MEDIA_TYPES[extname(path)]).send(content);
  };
}

export function addPageRoutes(app: FastifyInstance): void {
  const installed = createRequire(__filename);
  const assets = {
    'main.js': join(BUILT_PAGE, 'main.js'),
    'style.css': join(BUILT_PAGE, 'style.css'),
    'icon.svg': join(BUILT_PAGE, 'icon.svg'),
    'uplot.js': installed.resolve('uplot/dist/uPlot.esm.js'),
    'uplot.css': installed.resolve('uplot/dist/uPlot.min.css'),
  };
  for (const [name, path] of Object.entries(assets)) {
    const send = fileSender(path);
    app.get(`/page/${name}`, (_request, reply) => send(reply));
  }

  const sendPage = fileSender(join(BUILT_PAGE, 'index.html'));
  app.get('/', (request, reply) => {
    // The page's links are relative, so that it works under any prefix. They need the final slash.
    const lastSegment = request.url.split('?')[0].split('/').at(-1);
    return lastSegment ? reply.redirect(`./${lastSegment}/`) : sendPage(reply);
  });
}
