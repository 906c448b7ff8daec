/** A host, or `*.` and a domain. Either may end in a port. */
export const HOST_RULE =
  /^(?:(?:\*\.(?=[^.]+\.))?[\w-]+(?:\.[\w-]+)*|\[[\da-fA-F:]+\])(?::\d{1,5})?$/;

/** A rule without a port allows every port. `*.shop.example` does not allow `shop.example`. */
export function allowsHost(rules: readonly string[], url: URL): boolean {
  const port = url.port || (url.protocol === 'https:' ? '443' : '80');
  return rules.some((rule) => {
    const [, host = '', wanted = port] = /^(.+?)(?::(\d+))?$/.exec(rule.toLowerCase()) ?? [];
    const isHost = host.startsWith('*.')
      ? url.hostname.endsWith(host.slice(1))
      : url.hostname === host;
    return isHost && wanted === port;
  });
}
