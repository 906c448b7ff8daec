import { invalidRequest } from '#platform/http';

const MAX_HEADERS = 20;
/** HTTP and MCP set these themselves. */
const RESERVED =
  /^(host|connection|keep-alive|upgrade|expect|te|transfer-encoding|accept|content-.*|mcp-.*)$/i;

export function checkedHeaders(headers: Record<string, unknown>): Record<string, string> {
  const entries = Object.entries(headers);
  if (entries.length > MAX_HEADERS)
    throw invalidRequest('headers', `may hold ${MAX_HEADERS} at most`);
  return Object.fromEntries(
    entries.map(([name, value]) => {
      if (!/^[A-Za-z][\w-]{0,99}$/.test(name) || RESERVED.test(name)) {
        throw invalidRequest('headers', `may not set "${name.slice(0, 100)}"`);
      }
      if (typeof value !== 'string' || !/^[ -~]{1,8000}$/.test(value.trim())) {
        throw invalidRequest(`headers.${name}`, 'must be one line of ASCII text');
      }
      return [name, value.trim()];
    }),
  );
}
