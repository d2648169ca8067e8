import type { Socket } from 'node:net';
import type { FastifyInstance } from 'fastify';

const SWEEP_MS = 50;

/** Call before `listen`. The result closes the app once its replies are sent, or by force at the deadline. */
export function prepareDrain(app: FastifyInstance): (deadlineMs: number) => Promise<void> {
  const sockets = new Set<Socket>();
  app.server.on('connection', (socket: Socket) => {
    sockets.add(socket);
    socket.once('close', () => sockets.delete(socket));
  });

  // Node counts a connection as idle once its reply is ended, even if most of that is still to be sent. It cannot be
  // told to spare one, so all wait. The method is replaced because `server.close()` calls it too.
  const closeAnswered = app.server.closeIdleConnections.bind(app.server);
  app.server.closeIdleConnections = () => {
    for (const socket of sockets) if (socket.writableLength > 0) return;
    closeAnswered();
  };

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
