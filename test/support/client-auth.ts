import { writeFileSync } from 'node:fs';
import { join } from 'node:path';
import { tempFolder } from './process.js';

/** The API server flag that makes it present a client certificate to webhooks. */
export function presenting(certFile: string, keyFile: string): string {
  const folder = tempFolder();
  const write = (name: string, content: object): string => {
    writeFileSync(join(folder, name), JSON.stringify(content));
    return join(folder, name);
  };
  const user = { 'client-certificate': certFile, 'client-key': keyFile };
  const kubeConfigFile = write('kubeconfig', {
    apiVersion: 'v1',
    kind: 'Config',
    users: [{ name: '*', user }],
  });
  const apiVersion = 'apiserver.config.k8s.io/v1';
  const configuration = { apiVersion, kind: 'WebhookAdmissionConfiguration', kubeConfigFile };
  const plugins = ['ValidatingAdmissionWebhook', 'MutatingAdmissionWebhook'].map((name) => ({
    name,
    configuration,
  }));
  return `--admission-control-config-file=${write('admission.json', { apiVersion, kind: 'AdmissionConfiguration', plugins })}`;
}
