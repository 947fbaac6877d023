import { readFileSync, writeFileSync } from 'node:fs';
import { join } from 'node:path';
import { spireBinaries } from './binaries.js';
import { eventually, freePort, Process, run, succeed, tempFolder, type Result } from './process.js';

export interface Svid {
  cert: string;
  key: string;
  bundle: string;
}

/** A real spire-server for the trust domain example.org. */
export class Spire {
  readonly #folder = tempFolder();
  readonly #socket = join(this.#folder, 'api.sock');
  #binary = '';
  #server: Process | undefined;

  async start(): Promise<void> {
    this.#binary = join(await spireBinaries(), 'spire-server');
    const config = join(this.#folder, 'server.conf');
    writeFileSync(
      config,
      `server {
        bind_address = "127.0.0.1"
        bind_port = ${await freePort()}
        socket_path = ${JSON.stringify(this.#socket)}
        trust_domain = "example.org"
        data_dir = ${JSON.stringify(this.#folder)}
      }
      plugins {
        DataStore "sql" {
          plugin_data {
            database_type = "sqlite3"
            connection_string = ${JSON.stringify(join(this.#folder, 'store.sqlite3'))}
          }
        }
        KeyManager "memory" { plugin_data {} }
      }`,
    );
    const server = (this.#server = new Process(this.#binary, ['run', '-config', config]));
    await eventually(() => (server.assertRunning(), succeed(this.cli(['healthcheck']))));
  }

  async stop(): Promise<void> {
    await this.#server?.stop();
  }

  cli(args: string[], input?: string): Promise<Result> {
    return run(this.#binary, [...args, '-socketPath', this.#socket], { input });
  }

  async json(...args: string[]): Promise<any> {
    return JSON.parse(await succeed(this.cli([...args, '-output', 'json'])));
  }

  async mint(id: string, ...more: string[]): Promise<Svid> {
    const folder = tempFolder();
    await succeed(this.cli(['x509', 'mint', '-spiffeID', id, '-write', folder, ...more]));
    const [cert, key, bundle] = ['svid', 'key', 'bundle'].map((name) =>
      readFileSync(join(folder, `${name}.pem`), 'utf8'),
    );
    return { cert, key, bundle };
  }

  /** Moves to a new CA. As by itself, SPIRE publishes it before it signs with it, and keeps the old one. */
  async rotateCa(whenPublished: () => Promise<unknown>): Promise<void> {
    const { prepared_authority } = await this.json('localauthority', 'x509', 'prepare');
    await whenPublished();
    await this.json('localauthority', 'x509', 'activate', '-authorityID', prepared_authority.authority_id);
  }
}
