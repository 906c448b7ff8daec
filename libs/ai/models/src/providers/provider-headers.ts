import { invalidRequest } from '#platform/http';

const MAX_HEADERS = 20;
const NAME = /^[a-z0-9][a-z0-9_-]{0,99}$/;
const VALUE = /^[ -~]{1,4000}$/;
/** These belong to the connection, or to the body that Galley writes and reads. */
const RESERVED =
  /^(host|connection|keep-alive|upgrade|expect|te|trailer|transfer-encoding|accept-encoding|(content|proxy)-.*)$/;

/** A provider's extra headers, checked, with their names in lower case. */
export function checkedHeaders(given: Record<string, unknown>): Record<string, string> {
  const entries = Object.entries(given);
  if (entries.length > MAX_HEADERS) {
    throw invalidRequest('headers', `may have up to ${MAX_HEADERS} entries`);
  }
  return Object.fromEntries(
    entries.map(([written, value]) => {
      const name = written.toLowerCase();
      if (!NAME.test(name) || RESERVED.test(name)) {
        throw invalidRequest('headers', `cannot set ${JSON.stringify(written.slice(0, 100))}`);
      }
      if (typeof value === 'string' && VALUE.test(value)) return [name, value];
      throw invalidRequest(`headers.${written}`, 'must be 1 to 4,000 ASCII characters');
    }),
  );
}
