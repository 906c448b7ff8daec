import { type Codecs, HEADERS, OBJECT, TEXT, type Typed, VALUE } from '../api/codecs';
import type { Field } from '../ui/fields';

const METHODS = ['GET', 'POST', 'PUT', 'PATCH', 'DELETE', 'HEAD', 'OPTIONS'];

/** The `request` of an HTTP step or an HTTP tool. */
export const REQUEST_CODECS: Codecs = {
  'request.method': TEXT,
  'request.url': TEXT,
  'request.headers': HEADERS,
  'request.query': OBJECT,
  'request.body': VALUE,
};

/** `source` is what the examples take their values from. */
export function requestFields(typed: Typed, source: 'input' | 'args'): Field<Typed>[] {
  const hasBody =
    typed['request.body'] || !['GET', 'HEAD'].includes(String(typed['request.method']));
  const body: Field<Typed> = {
    name: 'request.body',
    label: 'Body',
    kind: 'code',
    hint: 'JSON, a text or one placeholder.',
    placeholder: `{"text": "{${source}.text}"}`,
  };
  return [
    { name: 'request.method', label: 'Method', choices: METHODS },
    {
      name: 'request.url',
      label: 'URL',
      required: true,
      placeholder: `https://shop.example/orders/{${source}.order_id}`,
    },
    {
      name: 'request.headers',
      label: 'Headers',
      kind: 'code',
      hint: 'One on each line. Keep credentials in secrets.',
      placeholder: 'Authorization: Bearer {secrets.SHOP}',
    },
    {
      name: 'request.query',
      label: 'Query parameters',
      kind: 'json',
      placeholder: `{"page": "{${source}.page}"}`,
    },
    ...(hasBody ? [body] : []),
  ];
}
