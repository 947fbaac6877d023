import { isRecord } from '../api/object.js';

/** The settings of SPIRE's controller manager that decide what it registers. An absent one is unknown. */
export interface Controller {
  readonly trustDomain?: string | undefined;
  readonly clusterName?: string | undefined;
  readonly clusterDomain?: string | undefined;
  readonly className: string;
  readonly watchClassless: boolean;
  readonly ignoreNamespaces: readonly NamespacePattern[];
}

/** A Go regular expression, which may match anywhere in a name. */
export interface NamespacePattern {
  readonly source: string;
  test(namespace: string): boolean;
}

export const DEFAULT_IGNORED: readonly NamespacePattern[] = [
  'kube-system',
  'kube-public',
  'spire-system',
].map((source) => ({ source, test: (namespace) => namespace.includes(source) }));

/** For want of its configuration: our flags, and its defaults. */
export function defaultController({ trustDomain, className = '' }: Partial<Controller>): Controller {
  return { trustDomain, className, watchClassless: false, ignoreNamespaces: DEFAULT_IGNORED };
}

export function handles(controller: Controller, className: string = ''): boolean {
  return className === controller.className || (className === '' && controller.watchClassless);
}

/** The pattern of `ignoreNamespaces` that hides a namespace. */
export function ignoredBy({ ignoreNamespaces }: Controller, namespace: string): string | undefined {
  return ignoreNamespaces.find((pattern) => pattern.test(namespace))?.source;
}

export const CONFIG_KIND = 'ControllerManagerConfig';

/** A quick look, which spares most runs the loading of `controller-config.ts` and its regular expressions. */
export function mayHoldConfig(object: unknown): object is Record<string, unknown> {
  if (!isRecord(object)) return false;
  const texts = object.kind === 'ConfigMap' && isRecord(object.data) ? Object.values(object.data) : [];
  return (
    object.kind === CONFIG_KIND ||
    texts.some((text) => typeof text === 'string' && text.includes(CONFIG_KIND))
  );
}
