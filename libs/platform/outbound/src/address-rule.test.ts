import fc from 'fast-check';
import { expect, it } from 'vitest';
import { Config } from '#platform/config';
import { mayConnect } from './address-rule.js';

const allowing = (list) => new Config({ GALLEY_OUTBOUND_ALLOW: list }).outbound.allow;
const may = (address, list = '', { host = 'name.test', port = 443 } = {}) =>
  mayConnect({ host, port, address }, allowing(list));

it.each(
  `0.0.0.0 10.1.2.3 100.64.0.1 127.0.0.1 127.255.0.1 169.254.1.1 172.16.0.1 172.31.255.255
   192.0.0.8 192.168.1.1 198.18.0.1 224.0.0.1 240.0.0.1 255.255.255.255 :: ::1 fe80::1 fec0::1
   fd00::1 ff02::1 ::ffff:10.0.0.1 ::7f00:1 64:ff9b::7f00:1 2002:7f00:1:: 2001::1 nonsense`.split(
    /\s+/,
  ),
)('refuses %s', (address) => expect(may(address)).toBe(false));

it.each(['11.0.0.1', '172.32.0.1', '100.128.0.1', '2a00::1', '64:ff9b::b00:1'])(
  'lets the public %s through',
  (address) => expect(may(address)).toBe(true),
);

it('judges an IPv4 address the same when IPv6 wraps it', () => {
  fc.assert(
    fc.property(fc.ipV4(), (address) => {
      expect([may(`::ffff:${address}`), may(`64:ff9b::${address}`)]).toEqual([
        may(address),
        may(address),
      ]);
    }),
  );
});

it.each([
  ['10.0.0.0/8', '10.9.9.9', true],
  ['10.0.0.0/24', '10.0.1.1', false],
  ['fd00::/8, 10.0.0.1', 'fd12::1', true],
  ['10.0.0.1', '10.0.0.1', true],
  ['10.0.0.1', '10.0.0.2', false],
  ['Name.Test', '10.0.0.1', true],
  ['other.test', '10.0.0.1', false],
  ['name.test:443', '10.0.0.1', true],
  ['name.test:80', '10.0.0.1', false],
  ['::1', '0:0:0:0:0:0:0:1', true],
  ['[::1]:80', '::1', false],
])('with %s listed, %s passes: %s', (list, address, passes) => {
  expect(may(address, list)).toBe(passes);
});

it.each(['10.0.0.0/33', 'http://name.test', 'name.test:99999', '*', 'name.test/8'])(
  'does not start with %s listed',
  (list) => expect(() => allowing(list)).toThrow('GALLEY_OUTBOUND_ALLOW must list'),
);
