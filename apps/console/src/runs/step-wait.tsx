import { Group, Text } from '@mantine/core';
import type { ReactNode } from 'react';
import { api } from '../api/client';
import { readValue, showValue } from '../api/codecs';
import { isObject, type Json, textOf } from '../api/json';
import type { StepResultView } from '../api/schema';
import { FormButton } from '../ui/form';
import { moment } from '../ui/format';
import { Notice } from '../ui/states';

function AwaitedEvent({ input, until }: { input: unknown; until: string | null }): ReactNode {
  const event = isObject(input) && isObject(input.event) ? input.event : {};
  const name = textOf(event.name);
  const key = event.key as Json | undefined;
  const named = key === undefined ? name : `${name} with the key ${textOf(key) || showValue(key)}`;
  return (
    <Group gap="xs">
      <Text flex="1 1 12rem">
        It waits for the event {named}
        {until && `, until ${moment(until)} at the latest`}.
      </Text>
      {name && (
        <FormButton
          label="Send the event"
          title={`Send ${named}`}
          submitLabel="Send"
          initial={{ data: '' }}
          fields={[
            {
              name: 'data',
              label: 'Data',
              kind: 'code',
              hint: 'JSON or a text. Every run that waits for this event gets it.',
            },
          ]}
          submit={({ data }) =>
            api('POST /api/events', {
              body: { name, key, data: readValue(data, 'data') as Json | undefined },
            })
          }
        />
      )}
    </Group>
  );
}

/** What a step waits for. A wait for a person is shown by its approval instead. */
export function StepWait({ of: { waiting_for: wait, input } }: { of: StepResultView }): ReactNode {
  if (!wait) return null;
  const notices: Partial<Record<typeof wait.type, ReactNode>> = {
    retry: `It is tried again at ${moment(wait.until)}.`,
    agent: 'Its agent is paused or in training. It goes on when that ends.',
    timer: `It waits until ${moment(wait.until)}.`,
    event: <AwaitedEvent input={input} until={wait.until} />,
  };
  return notices[wait.type] && <Notice tone="wait">{notices[wait.type]}</Notice>;
}
