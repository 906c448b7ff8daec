import { AgentStepDto, type StepDefinition } from './step.dto.js';

export function isAgentStep(step: StepDefinition): step is AgentStepDto {
  return step.kind === undefined || step.kind === 'agent';
}

/** The steps, each followed by those inside it. */
export function flattenSteps(steps: readonly StepDefinition[]): StepDefinition[] {
  return steps.flatMap((step) => ('steps' in step ? [step, ...flattenSteps(step.steps)] : [step]));
}

export function agentIdsOf(steps: readonly StepDefinition[]): number[] {
  return [
    ...new Set(
      flattenSteps(steps)
        .filter(isAgentStep)
        .map((step) => step.agent_id),
    ),
  ];
}

/** A copy in which `change` has replaced each step, inside loops too. */
export function mapSteps(
  steps: readonly StepDefinition[],
  change: (step: StepDefinition, param: string) => StepDefinition,
  param = 'steps',
): StepDefinition[] {
  return steps.map((step, index) => {
    const at = `${param}[${index}]`;
    return change(
      'steps' in step ? { ...step, steps: mapSteps(step.steps, change, `${at}.steps`) } : step,
      at,
    );
  });
}
