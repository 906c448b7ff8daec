import type { Statement } from '#platform/database';
import { platformAuditEntry } from '#tenancy/audit';
import type { VersionView } from './version.view.js';

/**
 * For a version that Galley adds by itself. It is filed under the route that does the same, so that
 * one filter finds every new version. `cause` stands where a request's id would.
 */
export function auditEntryOf(version: VersionView, summary: string, cause: string): Statement {
  return platformAuditEntry({
    actor: version.created_by,
    action: 'POST /api/admin/prompts/:prompt_id/versions',
    summary,
    resource_id: version.id,
    details: {
      params: { prompt_id: version.prompt_id },
      fields: ['content', 'change_note', 'activate'],
      values: { activate: version.status === 'active' },
    },
    status: 201,
    request_id: cause,
  });
}
