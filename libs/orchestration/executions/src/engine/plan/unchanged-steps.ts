import type { PlannedStep, RecipePlan } from '#orchestration/recipes';
import { toCanonicalJson } from '#platform/json';
import type { RunState } from './run-state.js';

function findStep(plan: RecipePlan, id: string): PlannedStep | undefined {
  return plan.steps.find((step) => step.id === id);
}

function definitionOf({ settings, template }: PlannedStep): string {
  const { agent_id, expected_output, output_schema, when, requires_approval } = settings;
  return toCanonicalJson([
    agent_id,
    template,
    expected_output ?? '',
    output_schema ?? null,
    when ?? null,
    requires_approval ?? false,
  ]);
}

/** Whether both versions have the step, and ask the same of it. */
export function hasSameDefinition(before: RecipePlan, after: RecipePlan, id: string): boolean {
  const [old, current] = [findStep(before, id), findStep(after, id)];
  if (!old || !current) return false;
  return (
    before.config.memory_isolation === after.config.memory_isolation &&
    definitionOf(old) === definitionOf(current)
  );
}

/** The steps whose answers a step is given, or on which its condition depends. */
function inputStepIds(plan: RecipePlan, id: string): string[] {
  const step = findStep(plan, id);
  if (!step) return [];
  const named = [...step.template, step.when?.subject ?? ''].flatMap((part) => {
    if (typeof part === 'string' || part.source === 'input') return [];
    return part.source === 'step' ? [part.stepId] : step.previous;
  });
  const shared = plan.config.memory_isolation === 'shared' ? step.after : [];
  return [...new Set([...named, ...step.passedFrom, ...shared])];
}

/** Of the steps that a retry could keep, those whose definition and input are the same in `after`. */
export function selectUnchangedSteps(
  before: RecipePlan,
  after: RecipePlan,
  run: RunState,
  keepable: RunState['steps'],
): RunState['steps'] {
  const known = new Map<string, boolean>();
  const isUnchanged = (id: string): boolean => {
    const result = known.get(id) ?? compare(id);
    known.set(id, result);
    return result;
  };
  const compare = (id: string): boolean => {
    const status = run.steps.get(id)?.progress.status;
    // A skipped step is not kept, but with the same input it is skipped again.
    if (!keepable.has(id) && status !== 'skipped') return false;
    if (status === 'failed' && findStep(after, id)?.settings.error_handling !== 'continue')
      return false;
    const inputs = inputStepIds(after, id);
    return (
      hasSameDefinition(before, after, id) &&
      inputs.join() === inputStepIds(before, id).join() &&
      inputs.every(isUnchanged)
    );
  };
  return new Map([...keepable].filter(([id]) => isUnchanged(id)));
}
