import ipaddr from 'ipaddr.js';
import type { AllowedTarget } from '#platform/config';

type Address = ipaddr.IPv4 | ipaddr.IPv6;

/** Everything outside this block is local, special or unassigned. */
const GLOBAL_IPV6 = ipaddr.IPv6.parseCIDR('2000::/3');

export interface Target {
  /** As a URL's `hostname` has it. */
  readonly host: string;
  readonly port: number;
  /** What `host` resolved to. */
  readonly address: string;
}

/** Unwraps a mapped or NAT64 address, since packets go to the IPv4 address inside it. */
function destinationOf(text: string): Address {
  const address = ipaddr.parse(text);
  const wrapsIpv4 =
    address.kind() === 'ipv6' && ['ipv4Mapped', 'rfc6052'].includes(address.range());
  return wrapsIpv4 ? ipaddr.fromByteArray(address.toByteArray().slice(12)) : address;
}

function isWithin(address: Address, [base, bits]: [Address, number]): boolean {
  return address.kind() === base.kind() && address.match(base, bits);
}

function isPublic(address: Address): boolean {
  if (address.range() !== 'unicast') return false;
  return address.kind() === 'ipv4' || isWithin(address, GLOBAL_IPV6);
}

export function withoutBrackets(host: string): string {
  return host.replace(/^\[|\]$/g, '');
}

function allowEntryMatches(
  entry: AllowedTarget,
  { host, port }: Target,
  address: Address,
): boolean {
  if ('range' in entry) return isWithin(address, ipaddr.parseCIDR(entry.range));
  if (entry.port !== undefined && entry.port !== port) return false;
  const listed = withoutBrackets(entry.host);
  if (!ipaddr.isValid(listed)) return listed === host;
  return destinationOf(listed).toString() === address.toString();
}

/** Whether a tenant's request may go there: the address is public, or the operator lists it. */
export function mayConnect(target: Target, allow: readonly AllowedTarget[]): boolean {
  if (!ipaddr.isValid(target.address)) return false;
  const address = destinationOf(target.address);
  return isPublic(address) || allow.some((entry) => allowEntryMatches(entry, target, address));
}
