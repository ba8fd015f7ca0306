import { once } from 'node:events';
import { connect, createServer } from 'node:net';

/**
 * Passes connections on to a loopback server. After `cut()`, the open ones and any new ones carry
 * nothing and never close. After `mend()`, new ones work again.
 */
export async function startTcpProxy(target) {
  const url = new URL(target);
  const port = Number(url.port);
  const sockets = new Set();
  const keep = (socket) => (sockets.add(socket), socket.on('error', () => {}));
  let isCut = false;
  const server = createServer((client) => {
    keep(client);
    if (!isCut) client.pipe(keep(connect(port, '127.0.0.1'))).pipe(client);
  });
  await once(server.listen(0, '127.0.0.1'), 'listening');
  url.port = server.address().port;
  return {
    url: url.href,
    nextConnection: () => once(server, 'connection'),
    cut() {
      isCut = true;
      for (const socket of sockets) socket.unpipe();
    },
    mend: () => void (isCut = false),
    close() {
      for (const socket of sockets) socket.destroy();
      server.close();
    },
  };
}
