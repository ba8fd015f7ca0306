import { once } from 'node:events';
import type { AddressInfo } from 'node:net';
import type { Express } from 'express';

/** Serves the app on loopback, and gives its port. If it cannot, it says why and ends the process. */
export async function listen(app: Express): Promise<number> {
  const port = process.env.PORT || '3000';
  try {
    const server = app.listen(Number(port), '127.0.0.1');
    await once(server, 'listening');
    return (server.address() as AddressInfo).port;
  } catch (error) {
    const { code } = error as NodeJS.ErrnoException;
    console.error(
      code === 'EADDRINUSE'
        ? `Port ${port} is taken. Stop the program that uses it, or set PORT to another number.`
        : `Port ${port} cannot be used (${code}). Set PORT to a number from 1024 to 65535.`,
    );
    process.exit(1);
  }
}
