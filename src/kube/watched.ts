import type { Logger } from 'pino';
import { keyOf, type Address, type KubeObject } from '../api/object.js';
import type { KubeClient } from './client.js';
import { Reflector } from './reflector.js';

/** One object, kept current. It asks by name, so RBAC can confine it to that name. */
export class Watched<T extends KubeObject> {
  value: T | undefined;
  synced = false;
  readonly #reflector: Reflector;

  constructor(
    client: KubeClient,
    readonly address: Address,
    onChange: () => void,
    log: Logger,
  ) {
    const { resource, namespace, name } = address;
    const set = (value: KubeObject | undefined): void => {
      this.value = value as T | undefined;
      onChange();
    };
    this.#reflector = new Reflector(
      client,
      { resource, namespace, fieldSelector: `metadata.name=${name}` },
      {
        put: set,
        remove: () => set(undefined),
        keys: () => (this.value ? [keyOf(namespace, name)] : []),
        listed: () => {
          this.synced = true;
          onChange();
        },
      },
      log,
    );
  }

  run(signal: AbortSignal): Promise<void> {
    return this.#reflector.run(signal);
  }
}
