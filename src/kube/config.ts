import { existsSync, readFileSync } from 'node:fs';
import { KubeConfig } from '@kubernetes/client-node';
import { isRecord } from '../api/object.js';
import { quote } from '../text/quote.js';
import { execPlugin, type Credential, type ExecConfig } from './exec-plugin.js';
import { readContext, type Context } from './kubeconfig.js';
import { proxyFor } from './proxy.js';

/** For the server: never `~/.kube/config`, which could point a reconciler at the wrong cluster. */
export function serverConfig(kubeconfig: string | undefined): KubeConfig {
  if (kubeconfig) return userConfig(kubeconfig);
  if (process.env.KUBERNETES_SERVICE_HOST) return podConfig();
  throw new Error('not running in a pod: pass --kubeconfig FILE, or --state PATH to serve without a cluster');
}

/** For commands that only read: the cluster that kubectl would talk to. */
export function userConfig(kubeconfig: string | undefined, contextName?: string): KubeConfig {
  const context = readContext(kubeconfig, contextName);
  if (context) return configOf(context);
  if (!kubeconfig && process.env.KUBERNETES_SERVICE_HOST) return podConfig();
  throw new Error('the kubeconfig has no current context: pass --kubeconfig FILE, or --context NAME');
}

function podConfig(): KubeConfig {
  const config = new KubeConfig();
  config.loadFromCluster();
  return config;
}

function configOf({ name, namespace, cluster, user: { exec, tokenFile, ...user } }: Context): KubeConfig {
  if (!URL.canParse(cluster.server)) throw new Error(`the server of context ${quote(name)} is no URL`);
  // The file wins over a token, unless it is missing.
  const hasTokenFile =
    typeof tokenFile === 'string' && tokenFile !== '' && (!user.token || existsSync(tokenFile));
  const config = new KubeConfig();
  config.loadFromString(
    JSON.stringify({
      'current-context': name,
      contexts: [{ name, context: { cluster: name, user: name, namespace } }],
      clusters: [
        {
          name,
          cluster: { ...cluster, 'proxy-url': cluster['proxy-url'] || proxyFor(cluster.server, process.env) },
        },
      ],
      users: [{ name, user: hasTokenFile ? { ...user, token: undefined } : user }],
    }),
  );

  let credential: (() => Credential | Promise<Credential>) | undefined;
  if (hasTokenFile) credential = () => ({ token: readFileSync(tokenFile, 'utf8').trim() });
  else if (exec && !user.token) credential = execPlugin(exec as ExecConfig, cluster);
  config.addAuthenticator({
    isAuthProvider: () => true,
    applyAuthentication: async (_user, options) => {
      const { token, clientCertificateData: cert, clientKeyData: key } = (await credential?.()) ?? {};
      Object.assign(
        options.headers ?? {},
        impersonation(user),
        token && { Authorization: `Bearer ${token}` },
      );
      if (cert) Object.assign(options, { cert, key });
    },
  });
  return config;
}

/** The library sends only `as`. */
function impersonation(user: Context['user']): Record<string, unknown> {
  const extra = Object.entries(isRecord(user['as-user-extra']) ? user['as-user-extra'] : {});
  const headers = [
    ['Impersonate-Uid', user['as-uid']],
    ['Impersonate-Group', user['as-groups']],
    ...extra.map(([key, values]) => [`Impersonate-Extra-${encodeURIComponent(key)}`, values]),
  ];
  return Object.fromEntries(headers.filter(([, value]) => value));
}
