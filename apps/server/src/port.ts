import { once } from 'node:events';
import { createServer } from 'node:net';
import { StartupError } from '#platform/config';

interface Address {
  readonly host: string;
  readonly port: number;
}

export function cannotListen({ host, port }: Address, cause: unknown): StartupError {
  const { code = '' } = cause as NodeJS.ErrnoException;
  return new StartupError(
    code === 'EADDRINUSE'
      ? `Port ${port} is already in use on ${host}, perhaps by another Galley. Stop that, or set PORT.`
      : `Cannot listen on ${host}:${port} (${code}). Check HOST and PORT.`,
  );
}

/** Checks the port first, so that no database is created for a start that must fail. */
export async function requireFreePort(address: Address): Promise<void> {
  const probe = createServer((socket) => socket.destroy()).listen(address.port, address.host);
  await once(probe, 'listening').catch((cause: unknown) => {
    throw cannotListen(address, cause);
  });
  await once(probe.close(), 'close');
}
