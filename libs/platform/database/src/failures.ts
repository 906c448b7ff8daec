import pg from 'pg';
import { QueryFailedError, QueryRunnerAlreadyReleasedError } from 'typeorm';

function driverErrorOf(error: unknown): unknown {
  return error instanceof QueryFailedError ? error.driverError : error;
}

/** The SQLSTATE code, if the error came from Postgres. */
export function sqlStateOf(error: unknown): string | undefined {
  const cause = driverErrorOf(error);
  return cause instanceof pg.DatabaseError ? cause.code : undefined;
}

export function violatedConstraint(error: unknown): string | undefined {
  const cause = driverErrorOf(error);
  return cause instanceof pg.DatabaseError ? cause.constraint : undefined;
}

export function isDiskFull(error: unknown): boolean {
  return sqlStateOf(error) === '53100';
}

const LOST_CONNECTION =
  /ECONNREFUSED|ECONNRESET|EPIPE|ETIMEDOUT|ENOTFOUND|EAI_AGAIN|E(HOST|NET)UNREACH|Connection terminated|not queryable|when trying to connect|timeout expired|before secure TLS/;

/**
 * Whether Postgres is unreachable, restarting or out of disk space. A write that failed so may or
 * may not have committed.
 */
export function isUnavailable(error: unknown): boolean {
  const state = sqlStateOf(error);
  // 25006 is what a primary says once a failover has made it a standby.
  if (state !== undefined) return /^(08|57P|53100|53300|25006)/.test(state);
  // TypeORM lets go of a connection that breaks between two statements of a transaction.
  if (error instanceof QueryRunnerAlreadyReleasedError) return true;
  if (error instanceof AggregateError) return error.errors.some(isUnavailable);
  return error instanceof Error && LOST_CONNECTION.test(error.message);
}
