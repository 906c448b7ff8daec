import type { LookupAddress } from 'node:dns';
import { lookup } from 'node:dns/promises';
import { isIP, type LookupFunction } from 'node:net';
import { buildConnector } from 'undici';
import type { AllowedTarget } from '#platform/config';
import { mayConnect, withoutBrackets } from './address-rule.js';
import { OutboundRefusedError } from './outbound-refused-error.js';

const CONNECT_MILLISECONDS = 10_000;

type Origin = Pick<URL, 'protocol' | 'hostname' | 'port'>;
type Addresses = [LookupAddress, ...LookupAddress[]];

/** Those of the host's addresses that may be connected to. Throws when there is none. */
export async function allowedAddressesOf(
  { protocol, hostname: host, port: given }: Origin,
  allow: readonly AllowedTarget[],
): Promise<Addresses> {
  const port = Number(given) || (protocol === 'https:' ? 443 : 80);
  const name = withoutBrackets(host);
  const family = isIP(name);
  const found = family ? [{ address: name, family }] : await lookup(name, { all: true });
  const [first, ...rest] = found.filter(({ address }) =>
    mayConnect({ host, port, address }, allow),
  );
  if (first) return [first, ...rest];
  throw new OutboundRefusedError(
    `${host} is not a public address. Use a public one, or ask the operator to list it in GALLEY_OUTBOUND_ALLOW.`,
  );
}

/**
 * Gives the socket the addresses that were checked, so that a second DNS answer changes nothing.
 */
function fixedLookup(addresses: Addresses): LookupFunction {
  return (_name, { all }, answer) => {
    const [{ address, family }] = addresses;
    process.nextTick(() => (all ? answer(null, addresses) : answer(null, address, family)));
  };
}

export function guardedConnector(allow: readonly AllowedTarget[]): buildConnector.connector {
  return (origin, connected) => {
    allowedAddressesOf(origin, allow)
      .then((addresses) => {
        const options = { lookup: fixedLookup(addresses), timeout: CONNECT_MILLISECONDS };
        buildConnector(options)(origin, connected);
      })
      .catch((error: unknown) => connected(error as Error, null));
  };
}
