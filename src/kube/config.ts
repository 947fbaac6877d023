import { KubeConfig } from '@kubernetes/client-node';
import { messageOf } from '../text/errors.js';

/** For the server: never `~/.kube/config`, which could point a reconciler at the wrong cluster. */
export function serverConfig(kubeconfig: string | undefined): KubeConfig {
  if (kubeconfig) return userConfig(kubeconfig);
  if (!process.env.KUBERNETES_SERVICE_HOST) {
    throw new Error(
      'not running in a pod: pass --kubeconfig FILE, or --state PATH to serve without a cluster',
    );
  }
  const config = new KubeConfig();
  config.loadFromCluster();
  return config;
}

/** For commands that only read: the same places as kubectl. */
export function userConfig(kubeconfig: string | undefined, context?: string): KubeConfig {
  const config = new KubeConfig();
  try {
    if (kubeconfig) config.loadFromFile(kubeconfig);
    else config.loadFromDefault();
  } catch (error) {
    // A YAML error goes on to quote the file, which holds credentials.
    throw new Error(`cannot read the kubeconfig: ${messageOf(error).split('\n')[0]}`);
  }
  if (context) config.setCurrentContext(context);
  const cluster = config.getCurrentCluster();
  // The library falls back on this address when it finds no file.
  if (!cluster || cluster.server === 'http://localhost:8080') {
    throw new Error(
      `the kubeconfig has no ${context ? `context "${context}"` : 'current context'}: pass --kubeconfig FILE`,
    );
  }
  return config;
}
