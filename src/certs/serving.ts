import type { Server } from 'node:https';
import type { SecureContextOptions } from 'node:tls';
import type { Logger } from 'pino';
import { parseCertificates, validity, type KeyPair } from './pem.js';

/** The TLS settings in force. Their sources update them at any time, and new connections get the result. */
export class ServingTls {
  /** Resolves once there is a certificate to serve. */
  readonly ready: Promise<void>;
  #markReady = (): void => {};
  #options: SecureContextOptions = {};
  #expiresAt: number | undefined;
  #server: Server | undefined;

  constructor(private readonly log: Logger) {
    this.ready = new Promise((resolve) => (this.#markReady = resolve));
  }

  get options(): SecureContextOptions {
    return this.#options;
  }

  get expiresAt(): number | undefined {
    return this.#expiresAt;
  }

  attach(server: Server): void {
    this.#server = server;
  }

  readonly setPair = (pair: KeyPair): void => {
    this.#update(pair);
    const [leaf] = parseCertificates(pair.cert);
    this.#expiresAt = validity(leaf).to;
    this.log.info(
      { serial: leaf.serialNumber, expires: new Date(this.#expiresAt) },
      'serving certificate loaded',
    );
    this.#markReady();
  };

  readonly setClientCa = (ca: string): void => this.#update({ ca });

  #update(change: SecureContextOptions): void {
    const options = { ...this.#options, ...change };
    this.#server?.setSecureContext(options);
    this.#options = options;
  }
}
