import type { Statement } from '#platform/database';
import { platformAuditStatement } from '#tenancy/audit';
import type { PromptVersionView } from './version.view.js';

/**
 * The audit entry for a version that Galley adds itself. It names the route that adds versions, so
 * that one filter finds them all. `cause` takes the place of the request id.
 */
export function auditEntryOf(
  version: PromptVersionView,
  summary: string,
  cause: string,
): Statement {
  return platformAuditStatement({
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
