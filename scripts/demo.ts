import { readFileSync } from 'node:fs';
import { join } from 'node:path';
import { Cluster } from '../test/support/cluster.js';
import { namespace } from '../test/support/objects.js';
import { eventually, ROOT, run, succeed } from '../test/support/process.js';

process.once('SIGINT', () => process.exit(130));
console.error('Starting etcd, kube-apiserver and svidgate…');
const cluster = new Cluster();

async function show(command: string): Promise<void> {
  const { stdout } = await run('sh', ['-c', `${command} 2>&1`], { cwd: cluster.folder, env: cluster.env });
  console.log(`$ ${command}\n${stdout}`);
}

try {
  await (await cluster.boot()).install();
  const [replica] = await cluster.serve();
  await cluster.api.store(namespace('llm'));
  await succeed(cluster.kubectl(['apply', '-f', join(ROOT, 'examples/pool.yaml')]));
  const chat = readFileSync(join(ROOT, 'examples/binding.yaml'), 'utf8');
  const summarize = chat.replaceAll('chat', 'summarize');
  cluster.write('chat.yaml', chat);
  cluster.write('summarize.yaml', summarize);
  cluster.write('summarize-sidecar.yaml', summarize.replace('value: server', 'value: sidecar'));

  await show('kubectl apply -f chat.yaml');
  await succeed(cluster.kubectl('wait --for=condition=Ready -n llm iib/chat'));
  await show('kubectl apply -f summarize.yaml');
  await show('kubectl apply --dry-run=server -f summarize-sidecar.yaml');
  await show('kubectl get inferenceidentitybindings -n llm');
  const denial = await eventually(
    () => replica.logs('admission').find(({ decision }) => decision === 'deny') ?? false,
  );
  console.log(`# svidgate's audit line for the refusal\n${JSON.stringify(denial)}`);
} finally {
  await cluster.stop();
}
