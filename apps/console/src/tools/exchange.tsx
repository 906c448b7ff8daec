import type { ReactNode } from 'react';
import { showValue } from '../api/codecs';
import { isObject } from '../api/json';
import { Value } from '../ui/value';

export function isRequest(value: unknown): value is Record<string, unknown> {
  return isObject(value) && typeof value.method === 'string' && typeof value.url === 'string';
}

function asText(value: unknown): string {
  return typeof value === 'string' ? value : showValue(value);
}

/** A filled request, laid out as HTTP is. Its secrets are still placeholders. */
export function SentRequest({
  of,
  whole,
}: {
  of: Record<string, unknown>;
  whole?: boolean;
}): ReactNode {
  const { method, url, headers, body, ...rest } = of;
  const head = [
    `${asText(method)} ${asText(url)}`,
    ...Object.entries({ ...(isObject(headers) && headers), ...rest }).map(
      ([name, value]) => `${name}: ${asText(value)}`,
    ),
  ];
  const text = [head.join('\n'), asText(body ?? '')].filter(Boolean).join('\n\n');
  return <Value label="Request" of={text} whole={whole} />;
}

export function ReceivedResponse({ of }: { of: Record<string, unknown> }): ReactNode {
  const encoding = of.body_encoding ? `, body in ${asText(of.body_encoding)}` : '';
  return (
    <>
      <Value label={`Response: status ${asText(of.status)}${encoding}`} of={of.body} />
      <details>
        <summary>Response headers</summary>
        <Value of={of.headers} />
      </details>
    </>
  );
}
