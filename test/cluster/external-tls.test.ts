import { mkdirSync, renameSync, symlinkSync, writeFileSync } from 'node:fs';
import { dirname, join } from 'node:path';
import { afterEach, beforeAll, expect, it } from 'vitest';
import { presenting } from '../support/client-auth.js';
import { call } from '../support/http.js';
import { binding, review } from '../support/objects.js';
import { certificate, servedBy } from '../support/openssl.js';
import { eventually, tempFolder } from '../support/process.js';
import { describeCluster } from '../support/suite.js';

const NAME = 'svidgate.svidgate-system.svc';
const ca = certificate('test CA');
const apiServer = certificate('kube-apiserver', ca);
const serving = (type?) => certificate('svidgate', ca, `DNS:${NAME}`, type);

describeCluster(
  'certificates from elsewhere',
  { apiServerArgs: [presenting(apiServer.certFile, apiServer.keyFile)] },
  (cluster) => {
    const serveFrom = async (folder, ...more) =>
      (await cluster.serve(1, [`--tls-dir=${folder}`, `--inject-ca-file=${ca.certFile}`, ...more]))[0];
    async function expectServing(replica, { cert }) {
      await eventually(async () => (await servedBy(replica.port)) === cert);
      await cluster.service.disconnect();
      await cluster.admitting();
    }

    beforeAll(() => cluster.install());
    afterEach(() => cluster.removeReplicas());

    it("are reloaded after a kubelet's symlink swap, from RSA to EC and back", async () => {
      const folder = join(tempFolder(), 'tls');
      mkdirSync(folder);
      const swap = (pair) => {
        symlinkSync(dirname(pair.certFile), join(folder, '..data_tmp'));
        renameSync(join(folder, '..data_tmp'), join(folder, '..data'));
        return pair;
      };
      swap(serving('rsa'));
      for (const name of ['tls.crt', 'tls.key']) symlinkSync(join('..data', name), join(folder, name));
      const replica = await serveFrom(folder);
      for (const type of ['ec', 'rsa']) await expectServing(replica, swap(serving(type)));
    });

    it.each(['rsa', 'ec'])(
      'stay the last good pair until an in-place rewrite to %s is whole',
      async (type) => {
        const [first, next] = [serving(), serving(type)];
        const replica = await serveFrom(dirname(first.certFile));
        for (const [position, content] of ['', next.cert.slice(0, 200), next.cert].entries()) {
          writeFileSync(first.certFile, content);
          await eventually(() => replica.logs('keeping the last good certificate').length > position);
          await expectServing(replica, first);
        }
        writeFileSync(first.keyFile, next.key);
        await expectServing(replica, next);
        expect(replica.stdout).not.toContain('PRIVATE KEY');
      },
    );

    it('let the API server in under --client-ca, and turn other callers away', async () => {
      const replica = await serveFrom(
        dirname(serving().certFile),
        `--client-ca=${ca.certFile}`,
        '--client-id=kube-apiserver',
      );
      const ask = ({ cert, key }: any) =>
        call(
          `${replica.url}/validate`,
          { ca: ca.cert, servername: NAME, cert, key, agent: false },
          review(binding('a', 'b'), { dryRun: true }),
        );
      expect((await ask(apiServer)).status).toBe(200);
      expect((await ask(certificate('someone-else', ca))).status).toBe(403);
      await expect(ask({})).rejects.toThrow(/alert|hang up|ECONNRESET|EPIPE/);
      await expect(ask(certificate('kube-apiserver', certificate('another CA')))).rejects.toThrow(
        /alert|hang up|ECONNRESET|EPIPE/,
      );
    });
  },
);
