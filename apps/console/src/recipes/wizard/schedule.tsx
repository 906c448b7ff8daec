import { Button, Group } from '@mantine/core';
import { useDebouncedValue } from '@mantine/hooks';
import type { ReactNode } from 'react';
import { useApi } from '../../api/queries';
import { Copyable } from '../../ui/copyable';
import { type Field, Fields } from '../../ui/fields';
import { moment } from '../../ui/format';
import { Quiet, Section } from '../../ui/page';
import { Loaded, Warnings } from '../../ui/states';
import { curlLine } from '../input-schema';
import { fieldsOf, flattenDrafts } from '../steps/step-draft';
import { objectSoFar, type Part, type ScheduleDraft } from './draft';

const PRESETS = {
  'Every 15 minutes': '*/15 * * * *',
  Hourly: '0 * * * *',
  'Daily at 9': '0 9 * * *',
  'Weekdays at 9': '0 9 * * 1-5',
  Monthly: '0 9 1 * *',
  'First Monday': '0 9 * * MON#1',
};

const TYPE: Field<ScheduleDraft> = {
  name: 'type',
  label: 'How it starts',
  choices: [
    { value: 'manual', label: 'By hand' },
    { value: 'cron', label: 'On a schedule' },
    { value: 'webhook', label: 'By webhook' },
    { value: 'app', label: 'On an app’s event, through Composio' },
  ],
};
const ENABLED: Field<ScheduleDraft> = { name: 'enabled', label: 'Switched on', kind: 'switch' };
const SECRET: Field<ScheduleDraft> = {
  name: 'trigger_config.signature.secret',
  label: 'Signing secret',
  kind: 'password',
  hint: 'Leave it empty to keep one that is saved.',
};

const FIELDS: Record<ScheduleDraft['type'], Field<ScheduleDraft>[]> = {
  manual: [],
  cron: [
    {
      name: 'cron_expression',
      label: 'Cron expression',
      required: true,
      hint: 'Minute, hour, day, month and weekday, or a macro such as @daily.',
    },
    { name: 'timezone', label: 'Time zone', required: true, placeholder: 'Europe/Berlin' },
    { name: 'input_data', label: 'Input of each run', kind: 'json' },
    { name: 'misfire', label: 'After missed times', choices: ['run_once', 'skip'] },
    { name: 'overlap', label: 'While the last run goes on', choices: ['allow', 'skip'] },
  ],
  webhook: [
    {
      name: 'trigger_config.signature.scheme',
      label: 'Signature',
      choices: [
        { value: '', label: 'None: the URL is the secret' },
        { value: 'standard', label: 'Standard Webhooks' },
        { value: 'github', label: 'GitHub' },
        'stripe',
        'slack',
      ],
    },
  ],
  app: [
    { name: 'trigger_config.app', label: 'App', placeholder: 'github' },
    {
      name: 'trigger_config.trigger_name',
      label: 'Trigger',
      required: true,
      placeholder: 'GITHUB_COMMIT_EVENT',
    },
    { name: 'trigger_config.config', label: 'Its settings', kind: 'json' },
  ],
};

function NextRuns({ schedule }: { schedule: ScheduleDraft }): ReactNode {
  const [{ cron_expression, timezone }] = useDebouncedValue(schedule, 400);
  const preview = useApi('POST /api/workflow-recipes/cron/preview', {
    body: { cron_expression, timezone, count: 5 },
  });
  return (
    <Section boxed title="Next runs" about={`In ${timezone}`}>
      <Loaded query={preview}>
        {({ next_runs, warnings }) => (
          <div>
            <Warnings of={warnings.map(({ message }) => message)} />
            {next_runs.map((at) => (
              <div key={at}>{moment(at, timezone)}</div>
            ))}
          </div>
        )}
      </Loaded>
    </Section>
  );
}

export function Schedule({
  draft,
  change,
  error,
  webhookUrl,
}: Part & { webhookUrl?: string | null }): ReactNode {
  const { schedule } = draft;
  const isSigned =
    schedule.type === 'webhook' && schedule['trigger_config.signature.scheme'] !== '';
  const fields = [
    TYPE,
    ...FIELDS[schedule.type],
    ...(isSigned ? [SECRET] : []),
    ...(schedule.type === 'manual' ? [] : [ENABLED]),
  ];
  const bound = {
    values: schedule,
    error,
    prefix: 'schedule_config.',
    onChange: (changed: ScheduleDraft) => change({ schedule: changed }),
  };
  return (
    <>
      <Fields {...bound} fields={fields.slice(0, 2)} />
      {schedule.type === 'cron' && (
        <Group gap={6}>
          {Object.entries(PRESETS).map(([label, cron_expression]) => (
            <Button
              key={label}
              size="compact-xs"
              variant="default"
              onClick={() => bound.onChange({ ...schedule, cron_expression })}
            >
              {label}
            </Button>
          ))}
        </Group>
      )}
      {schedule.type === 'cron' && <NextRuns schedule={schedule} />}
      <Fields {...bound} fields={fields.slice(2)} />
      {schedule.type === 'manual' && (
        <Quiet>Start it with the Run button, or through the API.</Quiet>
      )}
      {schedule.type === 'webhook' && !isSigned && (
        <Section
          title="Try it"
          about={webhookUrl ? undefined : 'Saving makes the URL, and takes you to it.'}
        >
          <Copyable
            text={curlLine(
              webhookUrl ?? `${location.origin}/webhooks/recipe/…`,
              objectSoFar(draft.basics.inputs),
              flattenDrafts(draft.steps).map(fieldsOf),
            )}
          />
        </Section>
      )}
    </>
  );
}
