import type { Role } from '#platform/context';
import { ApiError } from '#platform/http';

interface Route {
  readonly method: string;
  /** The pattern, such as `/api/agents/:id`. */
  readonly url: string;
  readonly params: Readonly<Record<string, string | undefined>>;
}

const RENAMED = new Map([
  ['workflow-recipes', 'recipes'],
  ['cloud-documents', 'documents'],
  ['document-sources', 'documents'],
  ['chat', 'chats'],
  ['v1', 'gateway'],
]);

/** Opens `/mcp` with only the tools that the key's other scopes allow. `mcp:write` gives all. */
export const MCP_CONNECT = 'mcp:connect';

/** A route's area is the first word of its path, so a new route gets a scope automatically. */
export function areaOf(url: string): string {
  const words = url.replace(/^\/api(\/v1)?\//, '').split('/');
  const first = words.find((word) => word !== '' && !word.startsWith(':')) ?? '';
  return RENAMED.get(first) ?? first;
}

/** Whether `scopes` allow all that `scope` does. */
export function scopesCover(scopes: readonly string[], scope: string): boolean {
  if (scopes.includes(scope)) return true;
  const [area = '', level] = scope.split(':');
  if (area === 'endpoint') return scopes.includes('gateway:write');
  return (level === 'read' || scope === MCP_CONNECT) && scopes.includes(`${area}:write`);
}

/** The scope that a route needs. A route that viewers may use counts as a read, even a POST. */
export function scopeOf({ method, url }: Omit<Route, 'params'>, role: Role): string {
  const reads = role === 'viewer' || method === 'GET' || method === 'HEAD';
  return `${areaOf(url)}:${reads ? 'read' : 'write'}`;
}

export function requireScope(scopes: readonly string[], route: Route, role: Role): void {
  const needed = scopeOf(route, role);
  if (areaOf(route.url) === 'mcp' && scopes.includes(MCP_CONNECT)) return;
  const endpoint = route.params.endpoint_slug;
  if (scopesCover(scopes, needed) || (endpoint && scopes.includes(`endpoint:${endpoint}`))) return;
  throw new ApiError('permission_denied', `This key lacks the scope ${needed}. Use another.`);
}
