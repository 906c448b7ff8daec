import { isIP } from 'node:net';
import type { Environment } from '../environment.js';

/** A name or address, on one port or on any; or a range of addresses. */
export type AllowedTarget =
  { readonly host: string; readonly port?: number } | { readonly range: string };

export interface OutboundSettings {
  /** The private targets that tenants' URLs may name. */
  readonly allow: readonly AllowedTarget[];
}

function targetOf(entry: string): AllowedTarget | undefined {
  const [, address = '', bits] = /^(.+)\/(\d{1,3})$/.exec(entry) ?? [];
  if (bits !== undefined) {
    const family = isIP(address);
    return family && Number(bits) <= (family === 4 ? 32 : 128) ? { range: entry } : undefined;
  }
  const [, name, port] =
    /^([\w.-]+|\[[\da-f:.]+\])(?::(\d+))?$/i.exec(isIP(entry) === 6 ? `[${entry}]` : entry) ?? [];
  if (name === undefined || !URL.canParse(`http://${name}:${port ?? ''}`)) return undefined;
  // Spelled as a URL spells it, because that is what it is compared with.
  const host = new URL(`http://${name}`).hostname;
  return port === undefined ? { host } : { host, port: Number(port) };
}

export function readOutbound(env: Environment): OutboundSettings {
  const expected = 'hosts, host:port pairs or CIDR ranges';
  return { allow: env.list('GALLEY_OUTBOUND_ALLOW', expected, targetOf) };
}
