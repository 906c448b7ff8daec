import { ApiError, type HttpRequest, parseJsonBody, summaryOf } from '#platform/http';
import { isRecord, valueAt } from '#platform/json';
import type { Authorization } from '#tenancy/access';
import type { AuditEntry } from './audit-entry.js';

const MAX_BODY_BYTES = 256 * 1024;
const MAX_FIELDS = 50;
const MAX_VALUE_LENGTH = 2000;

/**
 * The fields whose values are recorded. Others may hold secrets or content, so only booleans are
 * kept.
 */
const FIELDS_WITH_VALUES = new Set([
  'expires_at',
  'is_platform_admin',
  'plan',
  'plan_limits',
  'role',
  'scopes',
  'status',
  'suspended',
  'user_id',
]);

function fieldsOf(body: unknown): [string, unknown][] {
  if (!Buffer.isBuffer(body) || body.length > MAX_BODY_BYTES) return [];
  try {
    const value = parseJsonBody(body);
    return isRecord(value) ? Object.entries(value).slice(0, MAX_FIELDS) : [];
  } catch (error) {
    if (error instanceof ApiError) return [];
    throw error;
  }
}

/** The id in a route's answer. */
export function findResourceId(answer: unknown): string | undefined {
  const id = [['execution_id'], ['id'], ['workspace', 'id']]
    .map((path) => valueAt(answer, path))
    .find((value) => typeof value === 'string' || typeof value === 'number');
  return id?.toString();
}

export function toAuditEntry(
  request: HttpRequest,
  { route, statusCode }: { route: string; statusCode: number },
  { actor, handler }: Authorization,
  answeredId: string | undefined,
): AuditEntry {
  const params = { ...(request.params as Record<string, string>) };
  const fields = statusCode < 400 ? fieldsOf(request.body) : [];
  const values = fields.filter(
    ([name, value]) =>
      typeof value === 'boolean' ||
      (FIELDS_WITH_VALUES.has(name) && JSON.stringify(value).length <= MAX_VALUE_LENGTH),
  );
  const resource = answeredId ?? Object.values(params).at(-1);
  return {
    actor: `${actor.type}:${actor.id}`,
    action: `${request.method} ${route}`,
    summary: summaryOf(handler),
    resource_id: resource?.replaceAll('\0', '') ?? null,
    details: {
      params,
      fields: fields.map(([name]) => name.slice(0, 100)),
      values: Object.fromEntries(values),
    },
    status: statusCode,
    request_id: request.id,
  };
}
