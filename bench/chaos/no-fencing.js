// Preloaded by `--break-fencing`, to show that the checks can fail: a stale worker goes on writing.
import 'reflect-metadata';
import { identifier, sql } from '#platform/database';
import { Lease } from '#platform/queue';

const { buildFencedUpdateSql: fenced } = Lease.prototype;
Lease.prototype.markLost = function () {
  if (this.kind.table !== 'executions') this.abort.abort();
};
Lease.prototype.buildFencedUpdateSql = function (changes, next) {
  if (this.kind.table !== 'executions') return fenced.call(this, changes, next);
  const release =
    next === 'continue'
      ? sql``
      : sql`, lease_token = NULL, due_at = ${next === 'done' ? null : next}`;
  return sql`UPDATE executions SET ${changes} ${release} WHERE ${identifier(this.kind.key)} = ${this.key}`;
};
