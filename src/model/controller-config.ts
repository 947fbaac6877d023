import { RE2JS } from 're2js';
import { parse } from 'yaml';
import { isRecord, keyOf, type Metadata } from '../api/object.js';
import { BOOLEAN, STRING, STRINGS, validator } from '../api/schema.js';
import { domainOf, isTrustDomain } from '../syntax/spiffe-id.js';
import { messageOf } from '../text/errors.js';
import { enumerate, formatPath, quote } from '../text/quote.js';
import {
  CONFIG_KIND,
  DEFAULT_IGNORED,
  mayHoldConfig,
  type Controller,
  type NamespacePattern,
} from './controller.js';
import type { Policy } from './policy.js';

// Reading a ControllerManagerConfig. Whatever cannot be read is thrown, with its cause.

const SETTINGS = {
  trustDomain: STRING,
  clusterName: STRING,
  clusterDomain: STRING,
  className: STRING,
  watchClassless: BOOLEAN,
  ignoreNamespaces: STRINGS,
};
const validate = validator({ type: 'object', properties: SETTINGS });

type Settings = Partial<Omit<Controller, 'ignoreNamespaces'> & { ignoreNamespaces: string[] }>;

function settingsOf(config: Record<string, unknown>): Record<string, unknown> {
  return Object.fromEntries(Object.keys(SETTINGS).map((key) => [key, config[key] ?? undefined]));
}

/** `name` says where the configuration is from. The policy gives a trust domain that it lacks. */
export function parseController(config: unknown, name: string, policy: Policy = {}): Controller {
  const invalid = (complaint: string): never => {
    throw new Error(`${name}: ${complaint}`);
  };
  const given = isRecord(config) && (config.kind ?? CONFIG_KIND) === CONFIG_KIND ? settingsOf(config) : {};
  if (Object.values(given).every((value) => value === undefined) && !mayHoldConfig(config)) {
    invalid(`it is no ${CONFIG_KIND}, nor a ConfigMap with one`);
  }
  const [violation] = validate(given);
  if (violation) invalid(`${formatPath(violation.path)} ${violation.expected}`);

  const { trustDomain: spelled, clusterName, clusterDomain, ...settings } = given as Settings;
  // One with a variable in it stands for ours.
  const trustDomain = spelled && !spelled.includes('$') ? domainOf(spelled) : policy.trustDomain;
  if (trustDomain && !isTrustDomain(trustDomain)) {
    invalid(`trustDomain ${quote(trustDomain)} is no trust domain`);
  }
  if (settings.className?.includes('$')) invalid(`className ${quote(settings.className)} holds a variable`);
  const compile = (source: string): NamespacePattern => {
    try {
      const pattern = RE2JS.compile(source);
      return { source, test: (namespace) => pattern.matcher(namespace).find() };
    } catch (error) {
      return invalid(`ignoreNamespaces has ${quote(source)}, which Go cannot read (${messageOf(error)})`);
    }
  };
  return {
    trustDomain,
    clusterName: clusterName || undefined,
    // Without it, the controller asks the cluster's DNS.
    clusterDomain: clusterDomain || undefined,
    className: settings.className ?? '',
    watchClassless: settings.watchClassless ?? false,
    ignoreNamespaces: settings.ignoreNamespaces?.map(compile) ?? DEFAULT_IGNORED,
  };
}

export interface FoundController {
  controller: Controller;
  /** The object that held it. */
  name: string;
}

/** The configuration among some objects. Of several that differ, it is the one with the policy's class. */
export function findController(objects: readonly unknown[], policy: Policy): FoundController | undefined {
  const all = objects.filter(mayHoldConfig).flatMap(configsIn);
  const distinct = [...new Map(all.map((each) => [JSON.stringify(settingsOf(each.config)), each])).values()];
  const ours = distinct.filter(({ config }) => policy.className && config.className === policy.className);
  const [found, ...others] = ours.length > 0 ? ours : distinct;
  if (found && others.length > 0) {
    throw new Error(
      `the controller's settings differ between ${enumerate([found, ...others].map(({ name }) => name))}: ` +
        'choose with --controller-config or --clusterspiffeid-class-name',
    );
  }
  return found && { controller: parseController(found.config, found.name, policy), name: found.name };
}

function configsIn(object: Record<string, unknown>): { config: Record<string, unknown>; name: string }[] {
  if (object.kind === CONFIG_KIND) {
    return isSpires(object) ? [{ config: object, name: `a ${CONFIG_KIND}` }] : [];
  }
  const { namespace = '', name: own = '' } = (object.metadata ?? {}) as Metadata;
  const name = `ConfigMap ${quote(keyOf(namespace, own))}`;
  return Object.values(object.data as object).flatMap((text) => {
    if (typeof text !== 'string' || !text.includes(CONFIG_KIND) || !text.includes(GROUP)) return [];
    try {
      const config: unknown = parse(text, { logLevel: 'error', uniqueKeys: false, version: '1.1' });
      return isRecord(config) && config.kind === CONFIG_KIND && isSpires(config) ? [{ config, name }] : [];
    } catch (error) {
      throw new Error(`${name}: its ${CONFIG_KIND} is no YAML (${messageOf(error).split('\n')[0]})`);
    }
  });
}

const GROUP = 'spire.spiffe.io/';

/** Every operator made with kubebuilder has a kind of this name. */
function isSpires({ apiVersion }: Record<string, unknown>): boolean {
  return typeof apiVersion !== 'string' || apiVersion.startsWith(GROUP);
}
