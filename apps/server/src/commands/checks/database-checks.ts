import { grantFor, PGVECTOR, type PgvectorExtension } from '#knowledge/retrieval';
import type { Config } from '#platform/config';
import { canDecryptKeyCheck, readKeyCheck, RUNNING_LOCK } from '#platform/database';
import { SecretBox } from '#platform/secrets';
import type { OpenedDatabase } from '../with-database.js';
import { type Check, CheckWarning } from './check.js';

const LATE_SECONDS = 60;

export function databaseChecks(
  config: Config,
  { connections, keys }: OpenedDatabase,
): Record<string, Check> {
  const ask = (query: string): Promise<string | undefined> =>
    connections.withOwnerSession(async (session) => {
      const { rows } = await session.query<{ answer: string | null }>(
        `SELECT (${query})::text AS answer`,
      );
      return rows[0]?.answer ?? undefined;
    });
  const isNew = async (): Promise<boolean> =>
    (await connections.migrations.listAppliedNames()).length === 0;

  const checks: Record<string, Check> = {
    async Database() {
      const version = await ask(`SELECT split_part(current_setting('server_version'), ' ', 1)`);
      const facts = [
        `Postgres ${version ?? ''}`,
        config.database.url === undefined && 'embedded',
        (await connections.isPooled()) && 'through a pooler',
        (await ask('SELECT true FROM pg_stat_ssl WHERE pid = pg_backend_pid() AND ssl')) &&
          'with TLS',
      ];
      return `${facts.filter(Boolean).join(', ')}.`;
    },

    async Schema() {
      const { length } = await connections.migrations.listPendingNames();
      if (length === 0) return 'Up to date.';
      throw new CheckWarning(
        `${length} migrations are pending. galley migrate, or a start, applies them.`,
      );
    },

    async Isolation() {
      const unbound = await ask(`
        SELECT true FROM pg_roles WHERE rolname = 'galley_tenant'
          AND (rolsuper OR rolbypassrls OR pg_has_role(oid, to_regrole('galley_system'), 'USAGE'))`);
      if (!unbound) return 'The role galley_tenant cannot get past row-level security.';
      throw new Error(
        'Run: ALTER ROLE galley_tenant NOSUPERUSER NOBYPASSRLS; REVOKE galley_system FROM galley_tenant',
      );
    },

    async Keys() {
      const secrets = new SecretBox(keys.requireAll().secretKey);
      const check = (await isNew()) ? undefined : await readKeyCheck(connections);
      if (check === undefined) return 'Set. Nothing has been encrypted yet.';
      if (canDecryptKeyCheck(secrets, check)) return 'The secret key opens the stored secrets.';
      throw new Error('The secrets were encrypted with another key. Set GALLEY_SECRET_KEY to it.');
    },

    async Workers() {
      if (await isNew()) return 'No runs yet.';
      const late = await ask(`
        SELECT count(*) FROM executions WHERE due_at < now() - interval '${LATE_SECONDS} seconds'`);
      if (late === '0') return 'No run is overdue.';
      const isStopped = await ask(`SELECT true WHERE pg_try_advisory_lock(${RUNNING_LOCK})`);
      const advice = isStopped ? 'Galley is not running.' : 'Add one: galley start --role worker';
      throw new CheckWarning(
        `${late ?? ''} runs have waited over a minute for a worker. ${advice}`,
      );
    },
  };

  if (
    config.database.url !== undefined &&
    config.retrieval.embeddingModel &&
    !config.storage.vectors
  ) {
    checks.Vectors = async () => {
      const [rows] = await connections.sendStatements([PGVECTOR]);
      const [extension] = rows as PgvectorExtension[];
      if (extension?.is_usable || extension?.may_grant) return `pgvector ${extension.version}.`;
      const advice = extension
        ? `Have a superuser run: ${grantFor(extension)}`
        : 'Install pgvector 0.8 or later, and run: CREATE EXTENSION vector';
      throw new CheckWarning(`Large workspaces search slowly. ${advice}`);
    };
  }
  return checks;
}
