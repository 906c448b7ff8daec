import type { ReactNode } from 'react';
import { type Field, Fields } from '../../ui/fields';
import type { Draft, Part } from './draft';

const NUMBER = { kind: 'number', required: true } as const;

const FIELDS: Field<Draft['settings']>[] = [
  {
    name: 'mode',
    label: 'Mode',
    choices: ['sequential', 'parallel'],
    hint: 'Parallel runs every step that is ready.',
  },
  { name: 'parallel_limit', label: 'Steps at once', ...NUMBER, hint: 'In parallel mode.' },
  { name: 'max_retries', label: 'Retries', ...NUMBER, hint: 'After a passing failure, up to 10.' },
  {
    name: 'retry_delay',
    label: 'First delay',
    ...NUMBER,
    hint: 'Milliseconds before the first retry.',
  },
  {
    name: 'backoff_strategy',
    label: 'Back-off',
    choices: ['exponential', 'linear', 'fixed'],
    hint: 'How the delay grows.',
  },
  {
    name: 'memory_isolation',
    label: 'Memory',
    choices: ['shared', 'isolated'],
    hint: 'Shared shows a step all earlier answers.',
  },
  { name: 'per_step_timeout', label: 'Step time-out', ...NUMBER, hint: 'Seconds for one attempt.' },
  {
    name: 'total_timeout',
    label: 'Run time-out',
    ...NUMBER,
    hint: 'Seconds, without waiting for a person.',
  },
  {
    name: 'quality_threshold',
    label: 'Quality threshold',
    ...NUMBER,
    hint: 'From 0 to 1. A lower score is flagged.',
  },
];

export function Settings({ draft, change, error }: Part): ReactNode {
  const bound = {
    values: draft.settings,
    error,
    prefix: 'execution_config.',
    onChange: (settings: Draft['settings']) => change({ settings }),
  };
  return (
    <>
      <div className="cards">
        <Fields {...bound} fields={FIELDS} />
      </div>
      <Fields
        {...bound}
        fields={[{ name: 'auto_learn', label: 'Make suggestions from past runs', kind: 'switch' }]}
      />
    </>
  );
}
