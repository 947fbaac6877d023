import { once } from 'node:events';
import { connect, createServer, type AddressInfo, type Server, type Socket } from 'node:net';

/** Stands for the Service: each new connection goes to the next backend. */
export class Balancer {
  backends: number[] = [];
  readonly #sockets = new Set<Socket>();
  readonly #servers: Server[] = [];

  get connections(): number {
    return this.#sockets.size;
  }

  /** Opens a port that takes its own turns, and returns it. */
  async listen(): Promise<number> {
    let turn = 0;
    const server = createServer({ noDelay: true }, (client) => {
      const port = this.backends[turn++ % this.backends.length];
      if (port === undefined) return void client.destroy();
      const backend = connect({ port, host: '127.0.0.1', noDelay: true });
      this.#sockets.add(client);
      client.on('error', () => {}).on('close', () => (this.#sockets.delete(client), backend.destroy()));
      backend.on('error', () => client.destroy());
      // Unread, the client's last bytes would keep its socket open.
      backend.on('close', () => client.unpipe().resume());
      client.pipe(backend).pipe(client);
    });
    this.#servers.push(server);
    await once(server.listen(0, '127.0.0.1'), 'listening');
    return (server.address() as AddressInfo).port;
  }

  /** Makes the API server dial, and verify a certificate, again. */
  async disconnect(): Promise<void> {
    await Promise.all(
      [...this.#sockets].map(
        (socket) => new Promise((closed) => socket.once('close', closed).unpipe().resume().end()),
      ),
    );
  }

  close(): void {
    for (const socket of this.#sockets) socket.destroy();
    for (const server of this.#servers) server.close();
  }
}
