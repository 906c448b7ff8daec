import { SaveWarning } from '#platform/http';
import { valueAsText } from '#platform/templates';
import { closestWord } from '#platform/text';
import { HttpRequestDto } from '../http-request.dto.js';
import { RequestTemplate } from '../request-template.js';
import { allowsHost } from './host-rule.js';

const CREDENTIAL_HEADER = /^(authorization|cookie|.*api-?key|.*token|.*secret)$/;

/** The headers whose values look like credentials that were typed in, by their names in lower case. */
function findPlainCredentials(template: RequestTemplate<object>): string[] {
  return template.headers
    .filter(([name, value]) => CREDENTIAL_HEADER.test(name) && value.length === 1)
    .map(([name]) => name);
}

/** What would go wrong with a request's secrets. `hosts` are those of the workspace's secrets, by name. */
export function findSecretProblems(
  template: RequestTemplate<object>,
  param: string,
  hosts: ReadonlyMap<string, readonly string[]>,
): SaveWarning[] {
  const { origin } = template;
  const unusable = [...template.secrets].flatMap(([name, field]) => {
    const allowed = hosts.get(name);
    if (!allowed) {
      const likely = closestWord(name, hosts.keys());
      const advice = likely
        ? `Write {secrets.${likely}}.`
        : `An admin must add it${origin ? `, for ${origin.hostname}` : ''}.`;
      return {
        code: 'missing_secret',
        param: field,
        message: `The workspace has no secret ${name}. ${advice}`,
      };
    }
    if (!origin || allowsHost(allowed, origin)) return [];
    const message = `The secret ${name} may go only to ${allowed.join(', ')}, and not to ${origin.host}.`;
    return { code: 'secret_not_allowed', param: field, message };
  });
  const plain = findPlainCredentials(template).map((name) => ({
    code: 'plain_credential',
    param: `${param}.headers`,
    message: `Every member can read the header ${name}. Store its value as a secret, and write {secrets.NAME}.`,
  }));
  return [...unusable, ...plain];
}

/** A copy for export, with a secret's placeholder in place of each credential that was typed in. */
export function withoutPlainCredentials(request: HttpRequestDto): HttpRequestDto {
  if (!request.headers) return request;
  const headers = Object.entries(request.headers).map(([name, value]) => {
    const isPlain =
      CREDENTIAL_HEADER.test(name.toLowerCase()) && !/\{[^{}]+\}/.test(valueAsText(value));
    return [name, isPlain ? `{secrets.${name.toUpperCase().replace(/\W/g, '_')}}` : value] as const;
  });
  return { ...request, headers: Object.fromEntries(headers) };
}
