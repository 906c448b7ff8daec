import { Group, Stack, Text } from '@mantine/core';
import { ChevronRight } from 'lucide-react';
import type { ReactNode } from 'react';
import { textOf } from '../api/json';
import { useNames } from '../api/queries';
import type { ApprovalView, ChildRunCounts, StepResultView } from '../api/schema';
import { Approval } from '../approvals/approval';
import { KIND_LABELS } from '../recipes/steps/kinds';
import { count, counted, dollars, duration } from '../ui/format';
import { Quiet } from '../ui/page';
import { Reasoning } from '../ui/reasoning';
import { Sources, ToolCall } from '../ui/sources';
import { Notice, Status, toneOf } from '../ui/states';
import { Value } from '../ui/value';
import { ChildRuns } from './child-runs';
import { StepCondition, StepInput, StepOutput } from './step-data';
import { StepWait } from './step-wait';
import type { Span } from './timeline';

const SHOWN_APPROVALS = 5;

interface Props {
  readonly step: StepResultView;
  readonly spans: readonly Span[];
  readonly counts: ChildRunCounts | null;
  readonly approvals: readonly ApprovalView[];
  readonly start: number;
  readonly end: number;
}

export function Step({ step, spans, counts, approvals, start, end }: Props): ReactNode {
  const agentName = useNames('GET /api/agents');
  const share = (milliseconds: number): string =>
    `${(100 * milliseconds) / Math.max(1, end - start)}%`;
  const { approval, usage, system_prompt } = step;
  const facts = [
    step.model,
    step.attempts > (step.kind === 'agent' ? 0 : 1) && counted(step.attempts, 'attempt'),
    usage.total_tokens > 0 &&
      `${counted(usage.total_tokens, 'token')} · ${dollars(usage.cost_usd)}`,
    system_prompt && `${system_prompt.slug} v${system_prompt.version_number ?? ' built in'}`,
    step.reused && 'kept from the earlier run',
    approval &&
      `${approval.approved ? 'approved' : 'rejected'} by ${textOf(approval.by_name ?? approval.by)}`,
    approval && textOf(approval.comment),
  ];
  // Such an approval shows the step's input itself.
  const isAsking = approvals.some(
    ({ kind, step_path }) => kind !== 'tool_call' && step_path === step.path,
  );
  return (
    <details className="panel step" open aria-label={`Step ${step.step_id}`}>
      <summary>
        <Group gap="xs">
          <ChevronRight size={14} className="chevron" />
          <strong>{step.step_id}</strong>
          <Text c="dimmed" size="sm" mr="auto">
            {step.kind === 'agent' ? agentName(step.agent_id) : KIND_LABELS[step.kind]}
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
        <StepWait of={step} />
        {step.error && <Notice tone="bad">{step.error}</Notice>}
        <StepCondition of={step} />
        <ChildRuns step={step} counts={counts} />
        {approvals.slice(0, SHOWN_APPROVALS).map((one) => (
          <Approval key={one.id} of={one} linked={one.step_path !== step.path} />
        ))}
        {approvals.length > SHOWN_APPROVALS && (
          <Quiet>
            And {count(approvals.length - SHOWN_APPROVALS)} more, once these are decided.
          </Quiet>
        )}
        {!isAsking && <StepInput of={step} />}
        <Reasoning text={step.reasoning} />
        {step.tool_calls.map((call, index) => (
          <ToolCall key={index} {...call} input={call.arguments} />
        ))}
        {step.logs.length > 0 && <Value label="Logs" of={step.logs.join('\n')} />}
        <StepOutput of={step} />
        <Sources of={step.sources} />
        <Quiet>{facts.filter(Boolean).join(' · ')}</Quiet>
      </Stack>
    </details>
  );
}
