import { Group, Stack, Text } from '@mantine/core';
import { ChevronRight } from 'lucide-react';
import type { ReactNode } from 'react';
import { api } from '../api/client';
import { pretty, textOf } from '../api/json';
import { useNames } from '../api/queries';
import type { StepResultView } from '../api/schema';
import { Action } from '../ui/action';
import { FormButton } from '../ui/form';
import { counted, dollars, duration, moment } from '../ui/format';
import { Markdown } from '../ui/markdown';
import { Quiet } from '../ui/page';
import { Reasoning } from '../ui/reasoning';
import { Sources, ToolCall } from '../ui/sources';
import { Notice, Status, toneOf } from '../ui/states';
import type { Span } from './timeline';

function Decision({ execution_id, step_id }: { execution_id: string; step_id: string }): ReactNode {
  return (
    <Notice tone="wait">
      <Group gap="xs">
        <Text flex="1 1 12rem">This step waits for approval before it runs.</Text>
        <FormButton
          label="Reject"
          title="Reject, and cancel the run"
          submitLabel="Reject"
          initial={{ comment: '' }}
          fields={[{ name: 'comment', label: 'Why', kind: 'long' }]}
          submit={({ comment }) =>
            api('POST /api/workflow-recipes/executions/{execution_id}/reject', {
              execution_id,
              body: { step_id, comment: comment || undefined },
            })
          }
        />
        <Action
          variant="filled"
          run={() =>
            api('POST /api/workflow-recipes/executions/{execution_id}/approve', {
              execution_id,
              body: { step_id },
            })
          }
        >
          Approve
        </Action>
      </Group>
    </Notice>
  );
}

interface Props {
  readonly runId: string;
  readonly step: StepResultView;
  readonly spans: readonly Span[];
  readonly start: number;
  readonly end: number;
}

export function Step({ runId, step, spans, start, end }: Props): ReactNode {
  const agentName = useNames('GET /api/agents');
  const share = (milliseconds: number): string =>
    `${(100 * milliseconds) / Math.max(1, end - start)}%`;
  const { approval, usage, system_prompt } = step;
  const facts = [
    step.model,
    step.attempts > 0 && counted(step.attempts, 'attempt'),
    usage.total_tokens > 0 &&
      `${counted(usage.total_tokens, 'token')} · ${dollars(usage.cost_usd)}`,
    system_prompt && `${system_prompt.slug} v${system_prompt.version_number ?? ' built in'}`,
    step.reused && 'kept from the earlier run',
    approval &&
      `${approval.approved ? 'approved' : 'rejected'} by ${textOf(approval.by)} ${textOf(approval.comment)}`,
  ];
  return (
    <details className="panel step" open aria-label={`Step ${step.step_id}`}>
      <summary>
        <Group gap="xs">
          <ChevronRight size={14} className="chevron" />
          <strong>{step.step_id}</strong>
          <Text c="dimmed" size="sm" mr="auto">
            {agentName(step.agent_id)}
          </Text>
          {step.duration_ms > 0 && <Quiet>{duration(step.duration_ms)}</Quiet>}
          <Status of={step.status} />
        </Group>
        <div className="track">
          {spans.map(({ from, to, status }, index) => (
            <span
              key={index}
              className="span"
              data-tone={toneOf(status)}
              title={`${status}: ${duration(to - from)}`}
              style={{ left: `min(${share(from - start)}, 100% - 4px)`, width: share(to - from) }}
            />
          ))}
        </div>
      </summary>
      <Stack gap="xs" mt="sm">
        {step.status === 'waiting' && <Decision execution_id={runId} step_id={step.step_id} />}
        {step.frozen && (
          <Notice tone="wait">
            Its agent is paused or in training. It goes on when that ends.
          </Notice>
        )}
        {step.retry_at && (
          <Notice tone="wait">It is tried again at {moment(step.retry_at)}.</Notice>
        )}
        {step.error && <Notice tone="bad">{step.error}</Notice>}
        {step.prompt !== null && (
          <div>
            <Quiet>Prompt</Quiet>
            <pre>
              {step.prompt}
              {step.prompt_truncated && '\n… (the run is too large to keep all of it)'}
            </pre>
          </div>
        )}
        <Reasoning text={step.reasoning} />
        {step.tool_calls.map((call, index) => (
          <ToolCall key={index} {...call} input={call.arguments} />
        ))}
        {step.output !== null && (
          <div>
            <Quiet>Output{step.truncated && ', cut short at the token limit'}</Quiet>
            {step.structured_output === null ? (
              <Markdown text={step.output} />
            ) : (
              <pre>{pretty(step.structured_output)}</pre>
            )}
          </div>
        )}
        <Sources of={step.sources} />
        <Quiet>{facts.filter(Boolean).join(' · ')}</Quiet>
      </Stack>
    </details>
  );
}
