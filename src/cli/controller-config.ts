import { readFile } from 'node:fs/promises';
import { Option } from 'commander';
import { listControllerConfigMaps } from '../cache/controller-config.js';
import { decode } from '../files/decode.js';
import { parseDocument, splitDocuments } from '../files/documents.js';
import type { KubeClient } from '../kube/client.js';
import { hasStatus } from '../kube/error.js';
import { defaultController, mayHoldConfig, type Controller } from '../model/controller.js';
import type { Policy } from '../model/policy.js';
import { messageOf } from '../text/errors.js';
import { quote } from '../text/quote.js';

export interface ControllerFlags {
  controllerConfig?: string;
}

export function controllerConfigOption(): Option {
  return new Option(
    '--controller-config <file>',
    "the ControllerManagerConfig of SPIRE's controller, or its ConfigMap",
  );
}

export interface ControllerSources {
  /** Our flags. */
  policy: Policy;
  /** Objects that may hold the settings. Others are passed over. */
  inputs?: readonly unknown[];
  /** To look for the ConfigMap in the cluster. Whoever can create one can plant it. */
  client?: KubeClient | undefined;
}

export interface LoadedController {
  controller: Controller;
  source: 'file' | 'inputs' | 'cluster' | 'defaults';
  /** Continues "the controller's settings are from". */
  origin: string;
  /** Why what was found among the inputs or in the cluster could not be used, so that the defaults were. */
  problem?: string;
}

const DEFAULTS = "svidgate's flags and the controller's defaults";

/** From the flag's file, else the inputs, else the cluster, else our flags. Only a bad file is thrown. */
export async function loadController(
  { controllerConfig: file }: ControllerFlags,
  { policy, inputs = [], client }: ControllerSources,
): Promise<LoadedController> {
  if (file !== undefined) {
    return { controller: await readController(file, policy), source: 'file', origin: file };
  }

  async function among(
    objects: readonly unknown[],
    source: 'inputs' | 'cluster',
  ): Promise<LoadedController | undefined> {
    if (!objects.some(mayHoldConfig)) return undefined;
    const found = (await import('../model/controller-config.js')).findController(objects, policy);
    const where = source === 'inputs' ? 'among the inputs' : 'in the cluster';
    return found && { controller: found.controller, source, origin: `${found.name} ${where}` };
  }
  const defaults = { controller: defaultController(policy), source: 'defaults', origin: DEFAULTS } as const;
  try {
    const found = await among(inputs, 'inputs');
    return found ?? (client && (await among(await listControllerConfigMaps(client), 'cluster'))) ?? defaults;
  } catch (error) {
    if (hasStatus(error, 403)) {
      return { ...defaults, origin: `${DEFAULTS}, for want of the right to list ConfigMaps` };
    }
    return { ...defaults, problem: messageOf(error) };
  }
}

async function readController(file: string, policy: Policy): Promise<Controller> {
  const name = `--controller-config ${quote(file)}`;
  const { findController, parseController } = await import('../model/controller-config.js');
  let objects: unknown[];
  try {
    const text = decode(await readFile(file));
    objects = Array.from(splitDocuments(text), (document) => parseDocument(document.text).value).filter(
      Boolean,
    );
  } catch (error) {
    throw new Error(`${name} cannot be read: ${messageOf(error).split('\n')[0]}`);
  }
  // A file of the settings alone will do as well.
  const [first] = objects;
  const isBare = objects.length === 1 && (first as { kind?: unknown }).kind !== 'ConfigMap';
  return (
    (isBare ? undefined : findController(objects, policy)?.controller) ??
    parseController(isBare && first, name, policy)
  );
}
