import type { ReactNode } from 'react';
import { api } from '../api/client';
import { objectAt, textOf } from '../api/json';
import { ALL, useApi } from '../api/queries';
import type { EvaluationView, StartEvaluationDto } from '../api/schema';
import { FormButton } from '../ui/form';
import { percent, sentence } from '../ui/format';
import { List } from '../ui/list';
import { Quiet, Section, Time } from '../ui/page';
import { Status } from '../ui/states';

type Marks = Record<string, { score: number; reason: string }>;

export function Assess({
  prompt_id,
  version_id,
  variableNames,
}: {
  prompt_id: string;
  version_id: string;
  variableNames: string[];
}): ReactNode {
  const variablesField = {
    name: 'variables',
    label: 'Variables',
    kind: 'json',
    hint: `For every question. An object with: ${variableNames.join(', ')}.`,
    required: variableNames.some((name) => name !== 'agent_name'),
  } as const;
  return (
    <FormButton<{ run_type: StartEvaluationDto['run_type']; cases: string; variables: string }>
      needs="viewer"
      label="Assess"
      submitLabel="Start"
      initial={{ run_type: 'assess', cases: '', variables: '' }}
      fields={({ run_type, cases }) => [
        {
          name: 'run_type',
          label: 'Kind',
          choices: [
            { value: 'assess', label: 'Score its answers' },
            { value: 'safety', label: 'Check its safety' },
            { value: 'optimize', label: 'Draft a better version' },
          ],
        },
        ...(run_type === 'safety'
          ? []
          : [
              {
                name: 'cases',
                label: 'Questions to try',
                kind: 'long',
                hint: 'One on each line. Without any, Galley finds or writes some.',
              } as const,
              ...(cases.trim() && variableNames.length > 0 ? [variablesField] : []),
            ]),
      ]}
      submit={({ run_type, cases, variables }) => {
        const given = (run_type === 'safety' ? '' : cases)
          .split('\n')
          .filter((line) => line.trim())
          .map((input) => ({ input, variables: objectAt('variables', variables) }));
        return api('POST /api/admin/prompts/{prompt_id}/assess', {
          prompt_id,
          body: {
            run_type,
            version_id,
            cases: given.length > 0 ? given : undefined,
          },
        });
      }}
    />
  );
}

function Outcome({ scores, error_message }: EvaluationView): ReactNode {
  if (!scores) return error_message;
  const marks = (scores.metrics ?? scores.checks) as Marks | undefined;
  if (!marks) return textOf(scores.message);
  const safety = scores.safe ? 'Safe' : 'Not safe';
  return (
    <details>
      <summary>{typeof scores.overall === 'number' ? percent(scores.overall) : safety}</summary>
      {Object.entries(marks).map(([name, { score, reason }]) => (
        <div key={name}>
          {sentence(name)}: {percent(score)}
          <Quiet>{reason}</Quiet>
        </div>
      ))}
    </details>
  );
}

export function Assessments({ prompt_id }: { prompt_id: string }): ReactNode {
  const versions = useApi('GET /api/admin/prompts/{prompt_id}/versions', { prompt_id, ...ALL }).data
    ?.items;
  return (
    <Section title="Assessments">
      <List
        route="GET /api/admin/prompts/{prompt_id}/assessment-runs"
        request={{ prompt_id }}
        every={(runs) => runs.some(({ status }) => ['pending', 'running'].includes(status)) && 1500}
        empty="No version has been assessed yet."
        columns={{
          Kind: ({ run_type }) => sentence(run_type),
          Version: ({ version_id }) =>
            versions?.find(({ id }) => id === version_id)?.version_number,
          Status: ({ status }) => <Status of={status} />,
          Result: (run) => <Outcome {...run} />,
          Started: ({ created_at }) => <Time at={created_at} />,
        }}
      />
    </Section>
  );
}
