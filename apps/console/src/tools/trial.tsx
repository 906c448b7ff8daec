import { type ReactNode, useState } from 'react';
import { api } from '../api/client';
import { jsonAt } from '../api/json';
import type { HttpToolTrialView, HttpToolView } from '../api/schema';
import { defaultsOf, fieldsOf, inputOf, propertiesOf, type Typed } from '../recipes/input-schema';
import { Form } from '../ui/form';
import { Section } from '../ui/page';
import { Notice } from '../ui/states';
import { ReceivedResponse, SentRequest } from './exchange';

/** Calls a saved tool by hand. */
export function Trial({ of: { id, input_schema: schema } }: { of: HttpToolView }): ReactNode {
  const [result, setResult] = useState<HttpToolTrialView>();
  const hasFields = propertiesOf(schema).length > 0;
  const [sent, setSent] = useState<Typed>();
  const call = async (typed: Typed): Promise<void> => {
    setResult(undefined);
    setSent(typed);
    const given = hasFields
      ? inputOf(schema, typed, 'arguments.')
      : jsonAt('arguments', typed.json ?? '');
    setResult(await api('POST /api/http-tools/{id}/test', { id, body: { arguments: given } }));
  };
  return (
    <Section
      boxed
      title="Try it"
      about="This sends a real request, as the tool is saved, with no approval."
    >
      <Form<Typed>
        prefix="arguments."
        submitLabel="Send the request"
        initial={{ ...(hasFields ? defaultsOf(schema) : { json: '' }), ...sent }}
        fields={
          hasFields
            ? fieldsOf(schema)
            : [{ name: 'json', label: 'Arguments', kind: 'json', placeholder: '{}' }]
        }
        submit={call}
      />
      {result?.error && <Notice tone="bad">{result.error}</Notice>}
      {result?.request && <SentRequest of={result.request} />}
      {result?.response && <ReceivedResponse of={result.response} />}
    </Section>
  );
}
