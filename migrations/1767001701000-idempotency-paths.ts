import { SqlMigration } from '#platform/database';

export class IdempotencyPaths1767001701000 extends SqlMigration {
  readonly sql = `
    -- The URL path of what the stored answer is about, so that deleting that also erases the answer.
    ALTER TABLE idempotency_keys ADD resource_path text;
  `;
}
