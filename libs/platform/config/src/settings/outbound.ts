import { isIP } from 'node:net';
import type { EnvironmentReader } from '../environment-reader.js';

/** A name or address, on one port or on any; or a range of addresses. */
export type AllowedTarget =
  { readonly host: string; readonly port?: number } | { readonly range: string };

export interface OutboundSettings {
  /** The private targets that tenants' URLs may name. */
  readonly allow: readonly AllowedTarget[];
}

function parseTarget(entry: string): AllowedTarget | undefined {
  const [, address = '', bits] = /^(.+)\/(\d{1,3})$/.exec(entry) ?? [];
  if (bits !== undefined) {
    const family = isIP(address);
    return family && Number(bits) <= (family === 4 ? 32 : 128) ? { range: entry } : undefined;
  }
  const [, name, port] =
    /^([\w.-]+|\[[\da-f:.]+\])(?::(\d+))?$/i.exec(isIP(entry) === 6 ? `[${entry}]` : entry) ?? [];
  if (name === undefined || !URL.canParse(`http://${name}:${port ?? ''}`)) return undefined;
  // Normalised as `URL` does, because it is compared with a URL's hostname.
  const host = new URL(`http://${name}`).hostname;
  return port === undefined ? { host } : { host, port: Number(port) };
}

export function readOutbound(env: EnvironmentReader): OutboundSettings {
  const expected = 'hosts, host:port pairs or CIDR ranges';
  return { allow: env.list('GALLEY_OUTBOUND_ALLOW', expected, parseTarget) };
}
