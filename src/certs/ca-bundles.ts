import type { Logger } from 'pino';
import { APP_NAME } from '../api/names.js';
import type { KubeObject } from '../api/object.js';
import { WEBHOOK_CONFIGURATIONS } from '../api/resources.js';
import type { KubeClient } from '../kube/client.js';
import { ignoring } from '../kube/error.js';
import { Watched } from '../kube/watched.js';

interface Configuration extends KubeObject {
  webhooks?: { name: string; clientConfig: { caBundle?: string } }[];
}

/** The `caBundle` fields of our two webhook configurations. */
export class CaBundles {
  readonly #configurations: Watched<Configuration>[];

  constructor(
    private readonly client: KubeClient,
    onChange: () => void,
    private readonly log: Logger,
  ) {
    this.#configurations = WEBHOOK_CONFIGURATIONS.map(
      (resource) => new Watched(client, { resource, namespace: '', name: APP_NAME }, onChange, log),
    );
  }

  get synced(): boolean {
    return this.#configurations.every(({ synced }) => synced);
  }

  async run(signal: AbortSignal): Promise<void> {
    await Promise.all(this.#configurations.map((configuration) => configuration.run(signal)));
  }

  /** Sets each bundle to `wanted(what it is now)`. A deleted configuration is the emergency exit, and stays so. */
  async update(wanted: (current: string) => string, signal: AbortSignal): Promise<void> {
    for (const { address, value } of this.#configurations) {
      const webhooks = (value?.webhooks ?? []).flatMap(({ name, clientConfig: { caBundle = '' } }) => {
        const next = Buffer.from(wanted(Buffer.from(caBundle, 'base64').toString())).toString('base64');
        return next === caBundle ? [] : [{ name, clientConfig: { caBundle: next } }];
      });
      if (webhooks.length === 0) continue;
      const patch = { metadata: { resourceVersion: value?.metadata.resourceVersion }, webhooks };
      await this.client.patch(address, patch, { type: 'strategic', signal }).catch(ignoring(404));
      this.log.info({ resource: address.resource.name }, 'caBundle updated');
    }
  }
}
