import { invalidRequest } from '#platform/http';
import { closestWord } from '#platform/text';
import type { ExecutionConfig } from './definition.dto.js';
import type { ParsedStep, PlannedStep } from './planned-step.js';

interface Edge {
  readonly from: string;
  readonly to: string;
  /** The field that causes the dependency. */
  readonly param: string;
}

function mayGiveNoOutput({ when, settings }: ParsedStep): boolean {
  return when !== undefined || settings.error_handling === 'continue';
}

/** The earlier steps, nearest first, back to one that is sure to have an output. */
function previousAmong(earlier: readonly ParsedStep[]): string[] {
  const sure = earlier.findLastIndex((step) => !mayGiveNoOutput(step));
  return earlier
    .slice(Math.max(sure, 0))
    .map(({ id }) => id)
    .reverse();
}

function edgesOf(
  step: ParsedStep & Pick<PlannedStep, 'previous'>,
  isOuter: (id: string) => boolean,
): Edge[] {
  const { id, param, uses, settings } = step;
  const edges = uses.flatMap(({ reference: { source, stepId }, param }) => {
    if (stepId !== undefined) return isOuter(stepId) ? [] : [{ from: stepId, to: id, param }];
    if (source !== 'previous') return [];
    if (step.previous.length > 0) return step.previous.map((from) => ({ from, to: id, param }));
    throw invalidRequest(param, 'uses previous_output, but no step comes before this one');
  });
  if (settings.pass_to) edges.push({ from: id, to: settings.pass_to, param: `${param}.pass_to` });
  return edges;
}

function refuseCycles(edges: readonly Edge[]): void {
  const cleared = new Set<string>();
  const visit = (id: string, trail: string[]): void => {
    if (cleared.has(id)) return;
    for (const { to, param } of edges.filter(({ from }) => from === id)) {
      if (trail.includes(to)) {
        const cycle = [...trail.slice(trail.indexOf(to)), to].join(' -> ');
        throw invalidRequest(param, `closes a cycle: ${cycle}`);
      }
      visit(to, [...trail, to]);
    }
    cleared.add(id);
  };
  for (const { from } of edges) visit(from, [from]);
}

/** Puts steps in order and works out what each waits for. Refuses a graph that cannot run. */
export function linkSteps(
  given: readonly ParsedStep[],
  mode: ExecutionConfig['mode'],
  outerIds: readonly string[],
): PlannedStep[] {
  const ordered = given.toSorted((a, b) => a.settings.order - b.settings.order);
  const ids = ordered.map(({ id }) => id);
  const steps = ordered.map((step, index) => {
    if (ids.indexOf(step.id) < index)
      throw invalidRequest(`${step.param}.step_id`, 'must be unique');
    const passedFrom = ordered
      .filter(({ settings }) => settings.pass_to === step.id)
      .map(({ id }) => id);
    const previous =
      passedFrom.length > 0 ? passedFrom.toReversed() : previousAmong(ordered.slice(0, index));
    return { ...step, passedFrom, previous };
  });

  const isOuter = (id: string): boolean => !ids.includes(id) && outerIds.includes(id);
  const distinct = new Map(
    steps
      .flatMap((step) => edgesOf(step, isOuter))
      .map((edge) => [`${edge.from} ${edge.to}`, edge]),
  );
  const edges = [...distinct.values()];
  for (const { from, to, param } of edges) {
    const unknown = [from, to].find((id) => !ids.includes(id));
    if (unknown === undefined) continue;
    const likely = closestWord(unknown, [...ids, ...outerIds]);
    throw invalidRequest(
      param,
      `names "${unknown}", which is no step${likely ? `. Write "${likely}"` : ''}`,
    );
  }
  refuseCycles(edges);
  const backward = edges.find(({ from, to }) => ids.indexOf(from) > ids.indexOf(to));
  if (mode === 'sequential' && backward) {
    const { from, to, param } = backward;
    throw invalidRequest(param, `needs "${from}" to run before "${to}". Change their order`);
  }

  return steps.map((step, index) => ({
    ...step,
    after:
      mode === 'sequential'
        ? ids.slice(0, index)
        : edges.filter(({ to }) => to === step.id).map(({ from }) => from),
  }));
}
