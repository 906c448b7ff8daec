import { Button, Checkbox, Group, TextInput } from '@mantine/core';
import { type ReactNode, useState } from 'react';
import { api } from '../../api/client';
import { readHeaders } from '../../api/codecs';
import { ALL, useApi } from '../../api/queries';
import type { ImportedHttpTool, ImportedHttpToolsView } from '../../api/schema';
import { NewSecret } from '../../settings/secrets';
import { useMay } from '../../shell/session';
import { Form } from '../../ui/form';
import { count, counted } from '../../ui/format';
import { Quiet } from '../../ui/page';
import { Warnings } from '../../ui/states';
import { matchesSearch, useToolCatalog } from '../catalog';
import { toggled } from '../tool-picker';
import type { Preview } from './description';

const SHOWN = 100;
/** Up to this many, all the operations start out picked. */
const FEW = 20;

export function Skipped({ of }: { of: ImportedHttpToolsView['skipped'] }): ReactNode {
  if (of.length === 0) return null;
  return (
    <details open={of.length <= 3}>
      <summary>{counted(of.length, 'operation')} cannot be imported</summary>
      {of.map(({ operation, reason }, index) => (
        <Quiet key={index}>
          <code>{operation}</code>: {reason}
        </Quiet>
      ))}
    </details>
  );
}

function OperationPicker({
  items,
  value,
  onChange,
}: {
  items: readonly ImportedHttpTool[];
  value: string[];
  onChange: (operations: string[]) => void;
}): ReactNode {
  const [search, setSearch] = useState('');
  const existing = new Set(useToolCatalog().data?.map(({ name }) => name));
  const matching = items.filter((one) =>
    matchesSearch(search, one.operation, one.name, one.description),
  );
  const pickAll = (): void =>
    onChange([...new Set([...value, ...matching.map((one) => one.operation)])]);
  return (
    <>
      <Group gap="xs" mt="sm">
        <TextInput
          size="xs"
          flex="1 1 12rem"
          type="search"
          aria-label="Search the operations"
          placeholder={`Search ${counted(items.length, 'operation')}`}
          value={search}
          onChange={({ target }) => setSearch(target.value)}
          onKeyDown={(event) => event.key === 'Enter' && event.preventDefault()}
        />
        <Button size="xs" variant="default" onClick={pickAll}>
          Pick all {count(matching.length)}
        </Button>
        <Button size="xs" variant="default" onClick={() => onChange([])}>
          Pick none
        </Button>
      </Group>
      <div className="choices">
        {matching.slice(0, SHOWN).map(({ operation, name, description }) => (
          <Checkbox
            key={operation}
            label={operation}
            description={[
              name,
              existing.has(`http:${name}`) && 'replaces the tool of that name',
              description?.slice(0, 200),
            ]
              .filter(Boolean)
              .join(' · ')}
            checked={value.includes(operation)}
            onChange={({ target }) => onChange(toggled(value, operation, target.checked))}
          />
        ))}
        {matching.length === 0 && <Quiet>No operation matches.</Quiet>}
      </div>
      <Quiet>
        {count(value.length)} picked.
        {matching.length > SHOWN && ` Search to see the other ${count(matching.length - SHOWN)}.`}
      </Quiet>
    </>
  );
}

export function Operations({
  preview: { items, skipped, warnings, request },
  onImported,
}: {
  preview: Preview;
  onImported: (imported: ImportedHttpToolsView) => void;
}): ReactNode {
  const secrets = useApi('GET /api/secrets', ALL).data?.items ?? [];
  const isAdmin = useMay('admin');
  const host = /^https?:\/\/([^/]+)/.exec(items[0]?.request.url ?? '')?.[1];
  const [sent, setSent] = useState({
    operations: items.length <= FEW ? items.map((one) => one.operation) : [],
    headers: '',
  });
  const save = async ({ operations, headers }: typeof sent): Promise<void> => {
    if (operations.length === 0) throw new Error('Pick at least one operation.');
    const body = { ...request, operations, headers: readHeaders(headers, 'headers') };
    onImported(await api('POST /api/http-tools/import', { body }));
    setSent({ operations, headers });
  };
  return (
    <Form
      submitLabel="Import"
      initial={sent}
      fields={[
        {
          name: 'headers',
          label: 'Headers',
          kind: 'code',
          hint: `Sent with every request to ${host ?? 'the API'}, one on each line. The model never sees a secret.`,
          placeholder: 'Authorization: Bearer {secrets.SHOP}',
        },
      ]}
      submit={save}
    >
      {(values, setValues) => {
        const insert = (name: string): void =>
          setValues({
            ...values,
            headers: `${values.headers || 'Authorization: Bearer '}{secrets.${name}}`,
          });
        return (
          <>
            <Group gap={6}>
              <NewSecret host={host} onMade={insert} />
              {secrets.map(({ name }) => (
                <Button key={name} size="xs" variant="default" onClick={() => insert(name)}>
                  Use {name}
                </Button>
              ))}
              {!isAdmin && <Quiet>Only an admin can add a secret.</Quiet>}
            </Group>
            <Warnings
              of={warnings
                .filter(({ code }) => code !== 'no_credentials' || !values.headers.trim())
                .map(({ code, message }) =>
                  code === 'no_credentials'
                    ? 'The API asks for credentials. Add its key as a secret, and send it in a header.'
                    : message,
                )}
            />
            <OperationPicker
              items={items}
              value={values.operations}
              onChange={(operations) => setValues({ ...values, operations })}
            />
            <Skipped of={skipped} />
          </>
        );
      }}
    </Form>
  );
}
