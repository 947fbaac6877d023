import { expect, it } from 'vitest';
import { listen } from '../../../src/cli/serve/listen.js';

/** Tests open no port beyond loopback, so this records what would have been opened. */
async function asked(host: string | undefined, hasIpv6: boolean) {
  const calls: any[] = [];
  const app: any = {
    server: { address: () => ({}) },
    listen: async (options) => {
      calls.push(options);
      if (options.host === '::' && !hasIpv6) {
        throw Object.assign(new Error('no IPv6'), { code: 'EAFNOSUPPORT' });
      }
    },
  };
  await listen(app, host, 9443, '--port');
  return calls;
}

it('listens on both families by default, and on IPv4 where there is no IPv6', async () => {
  expect(await asked(undefined, true)).toEqual([{ host: '::', port: 9443, ipv6Only: false }]);
  expect((await asked(undefined, false)).at(-1).host).toBe('0.0.0.0');
  await expect(asked('::', false)).rejects.toThrow('cannot listen on :::9443: no IPv6');
});
