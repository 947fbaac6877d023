import type { AddressInfo } from 'node:net';
import type { FastifyInstance, RawServerDefault } from 'fastify';
import { messageOf } from '../../text/errors.js';

/** Without a host it takes both families, since the kubelet probes whichever address a pod has first. */
export async function listen(
  app: FastifyInstance<RawServerDefault>,
  host: string | undefined,
  port: number,
  flag: string,
): Promise<AddressInfo> {
  try {
    await app.listen({ host: host ?? '::', port, ipv6Only: false });
  } catch (error) {
    const { code = '' } = error as NodeJS.ErrnoException;
    if (!host && ['EAFNOSUPPORT', 'EADDRNOTAVAIL'].includes(code)) return listen(app, '0.0.0.0', port, flag);
    const cause = code === 'EADDRINUSE' ? `the port is in use; choose another ${flag}` : messageOf(error);
    throw new Error(`cannot listen on ${host ?? '[::]'}:${port}: ${cause}`);
  }
  return app.server.address() as AddressInfo;
}
