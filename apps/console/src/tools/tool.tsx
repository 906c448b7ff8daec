import { Button } from '@mantine/core';
import { type ReactNode, useState } from 'react';
import { useLocation } from 'wouter';
import { api } from '../api/client';
import { applyFields, type Codecs, OBJECT, showFields, TEXT, type Typed } from '../api/codecs';
import { useApi } from '../api/queries';
import type { HttpToolDto, HttpToolView, SaveWarning } from '../api/schema';
import { useMay } from '../shell/session';
import { Action } from '../ui/action';
import { Dialog } from '../ui/dialog';
import type { Field } from '../ui/fields';
import { Form } from '../ui/form';
import { Page, useId } from '../ui/page';
import { Loaded, Warnings } from '../ui/states';
import { toast } from '../ui/toasts';
import { GiveToAgent } from './give-to-agent';
import { REQUEST_CODECS, requestFields } from './request-fields';
import { Trial } from './trial';

const CODECS: Codecs = { name: TEXT, description: TEXT, input_schema: OBJECT, ...REQUEST_CODECS };
const BLANK = { request: { method: 'GET' } };

function fieldsOf(typed: Typed): Field<Typed>[] {
  return [
    { name: 'name', label: 'Name', required: true, placeholder: 'find_order' },
    {
      name: 'description',
      label: 'Description',
      kind: 'long',
      hint: 'Tells the model when to use it.',
    },
    {
      name: 'input_schema',
      label: 'Schema of its arguments',
      kind: 'json',
      hint: 'A JSON Schema for what the model fills in. The request has each as {args.name}.',
      placeholder: '{"type": "object", "properties": {"order_id": {"type": "string"}}}',
    },
    ...requestFields(typed, 'args'),
  ];
}

/** The API keeps a field that is left out, so one that was cleared is sent as its default. */
function toolOf(typed: Typed, saved: object): HttpToolDto {
  const {
    name,
    description = '',
    input_schema = { type: 'object', properties: {} },
    request,
  } = applyFields(CODECS, typed, saved) as HttpToolDto;
  return { name, description, input_schema, request };
}

function NewTool(): ReactNode {
  const [, navigate] = useLocation();
  const create = async (typed: Typed): Promise<void> => {
    const { id, warnings } = await api('POST /api/http-tools', { body: toolOf(typed, BLANK) });
    for (const { message } of warnings) toast(message, 'wait');
    navigate(`/agents/tools/${id}`);
  };
  return (
    <Page title="New tool" about="One request to your API.">
      <Form initial={showFields(CODECS, BLANK)} fields={fieldsOf} submit={create} />
    </Page>
  );
}

function SavedTool({ tool }: { tool: HttpToolView }): ReactNode {
  const { id, name } = tool;
  const [, navigate] = useLocation();
  const [warnings, setWarnings] = useState<SaveWarning[]>([]);
  const [isGiving, setGiving] = useState(false);
  const mayEdit = useMay('editor');
  const save = async (typed: Typed): Promise<void> =>
    setWarnings(
      (await api('PUT /api/http-tools/{id}', { id, body: toolOf(typed, tool) })).warnings,
    );
  return (
    <Page
      title={name}
      about={`Agents and recipes have it as http:${name}.`}
      actions={
        mayEdit && (
          <>
            <Action
              confirm={`${name} is deleted, unless an agent has it. Recipe steps that call it will fail.`}
              run={() =>
                api('DELETE /api/http-tools/{id}', { id }).then(() => navigate('/agents/tools'))
              }
            >
              Delete
            </Action>
            <Button size="xs" onClick={() => setGiving(true)}>
              Give it to an agent
            </Button>
          </>
        )
      }
    >
      <Dialog title={`Give ${name} to an agent`} isOpen={isGiving} close={() => setGiving(false)}>
        <GiveToAgent tools={[tool]} onGiven={(agent) => navigate(`/agents/${agent.id}/tools`)} />
      </Dialog>
      <div className="split" style={{ '--side': '26rem' } as object}>
        <Form done="Saved." initial={showFields(CODECS, tool)} fields={fieldsOf} submit={save}>
          {() => <Warnings of={warnings.map(({ message }) => message)} />}
        </Form>
        {mayEdit && <Trial of={tool} />}
      </div>
    </Page>
  );
}

export default function Tool(): ReactNode {
  const id = useId();
  const tool = useApi('GET /api/http-tools/{id}', { id }, { enabled: id !== '' });
  return id ? <Loaded query={tool}>{(saved) => <SavedTool tool={saved} />}</Loaded> : <NewTool />;
}
