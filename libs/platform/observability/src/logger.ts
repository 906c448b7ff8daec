import { type Logger as Pino, pino } from 'pino';
import type { Config } from '#platform/config';

/** An allow-list, because driver errors carry their statement's parameters: tenants' data. */
function describeError(error: unknown): object {
  if (!(error instanceof Error)) return { message: String(error) };
  const { name, message, stack } = error;
  return { type: name, message, stack, code: 'code' in error ? error.code : undefined };
}

/** JSON lines on standard output. Give an error as the field `err`. */
export class Logger {
  private readonly output: Pino;

  constructor(config: Config) {
    this.output = pino({
      level: config.server.logLevel,
      base: undefined,
      timestamp: pino.stdTimeFunctions.isoTime,
      formatters: { level: (level) => ({ level }) },
      serializers: { err: describeError },
    });
  }

  info(fields: object, message: string): void {
    this.output.info(fields, message);
  }

  debug(fields: object, message: string): void {
    this.output.debug(fields, message);
  }

  warn(fields: object, message: string): void {
    this.output.warn(fields, message);
  }

  error(fields: object, message: string): void {
    this.output.error(fields, message);
  }
}
