import type { Socket } from 'node:net';
import type { FastifyInstance } from 'fastify';

const SWEEP_MS = 50;

/** Call before `listen`. The result closes the app once its requests are answered, or by force at the deadline. */
export function prepareDrain(app: FastifyInstance): (deadlineMs: number) => Promise<void> {
  const sockets = new Set<Socket>();
  app.server.on('connection', (socket: Socket) => {
    sockets.add(socket);
    socket.once('close', () => sockets.delete(socket));
  });

  // Node closes idle connections only once, and does not count as idle one that has yet to send anything.
  function closeIdle(): void {
    app.server.closeIdleConnections();
    for (const socket of sockets) if (socket.bytesRead === 0) socket.destroy();
  }

  return async (deadlineMs) => {
    const sweep = setInterval(closeIdle, SWEEP_MS);
    const deadline = setTimeout(() => app.server.closeAllConnections(), deadlineMs);
    try {
      await app.close();
    } finally {
      clearInterval(sweep);
      clearTimeout(deadline);
    }
  };
}
