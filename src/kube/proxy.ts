import { BlockList, isIP } from 'node:net';

/** The proxy that Go, and so kubectl, would take from the environment for this server. */
export function proxyFor(server: string, env: NodeJS.ProcessEnv): string | undefined {
  const { protocol, hostname, port } = new URL(server);
  const proxy = protocol === 'https:' ? env.HTTPS_PROXY || env.https_proxy : env.HTTP_PROXY || env.http_proxy;
  if (!proxy) return undefined;
  const host = hostname.replace(/^\[|\]$/g, '');
  const exceptions = ['127.0.0.0/8', '::1', ...(env.NO_PROXY || env.no_proxy || '').toLowerCase().split(',')];
  const usualPort = protocol === 'https:' ? '443' : '80';
  if (host === 'localhost' || exceptions.some((each) => covers(each.trim(), host, port || usualPort))) {
    return undefined;
  }
  return proxy.includes('://') ? proxy : `http://${proxy}`;
}

function covers(exception: string, host: string, port: string): boolean {
  if (exception === '*') return true;
  const [network = '', bits] = exception.split('/');
  if (isIP(network)) {
    const family = isIP(network) === 6 ? 'ipv6' : 'ipv4';
    const most = family === 'ipv6' ? 128 : 32;
    if (isIP(host) !== isIP(network) || !/^\d+$/.test(bits ?? '0') || Number(bits) > most) return false;
    const range = new BlockList();
    range.addSubnet(network, Number(bits ?? most), family);
    return range.check(host, family);
  }
  const [, name = '', onlyPort] = /^\*?\[?(.*?)\]?(?::(\d+))?$/.exec(exception) ?? [];
  if (!name || (onlyPort && onlyPort !== port)) return false;
  // A leading dot means subdomains only.
  return name.startsWith('.') ? host.endsWith(name) : host === name || host.endsWith(`.${name}`);
}
