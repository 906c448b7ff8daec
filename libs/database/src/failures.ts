import pg from 'pg';
import { QueryFailedError } from 'typeorm';

function driverErrorOf(error: unknown): unknown {
  return error instanceof QueryFailedError ? error.driverError : error;
}

/** Postgres's five-character code, when it was Postgres that refused. */
export function sqlStateOf(error: unknown): string | undefined {
  const cause = driverErrorOf(error);
  return cause instanceof pg.DatabaseError ? cause.code : undefined;
}

export function violatedConstraint(error: unknown): string | undefined {
  const cause = driverErrorOf(error);
  return cause instanceof pg.DatabaseError ? cause.constraint : undefined;
}

const LOST_CONNECTION =
  /ECONNREFUSED|ECONNRESET|EPIPE|ETIMEDOUT|Connection terminated|not queryable|when trying to connect/;

/** Postgres is away or restarting. A write that failed like this may or may not have committed. */
export function isUnavailable(error: unknown): boolean {
  const state = sqlStateOf(error);
  if (state !== undefined) return /^(08|57P|53300)/.test(state);
  if (error instanceof AggregateError) return error.errors.some(isUnavailable);
  return error instanceof Error && LOST_CONNECTION.test(error.message);
}
