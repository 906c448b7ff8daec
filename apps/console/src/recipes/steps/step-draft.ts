import {
  applyFields,
  type Codecs,
  NUMBER,
  NUMBERS,
  OBJECT,
  showFields,
  SWITCH,
  TEXT,
  type Typed,
  VALUE,
} from '../../api/codecs';
import type { SaveWarning } from '../../api/schema';
import { REQUEST_CODECS } from '../../tools/request-fields';
import { type ConditionDraft, conditionDraftOf, conditionOf } from './condition';
import { isLoop, type Step, type StepKind } from './kinds';

/** A step as its controls hold it. It keeps what was typed for other kinds, until it is saved. */
export interface StepDraft {
  /** Stays the same while the step is renamed or moved. */
  readonly key: number;
  readonly kind: StepKind;
  readonly typed: Typed;
  readonly when?: ConditionDraft;
  /** Of a `repeat`. */
  readonly until: ConditionDraft;
  /** Those inside a loop. */
  readonly steps: readonly StepDraft[];
  /** What the server last gave. Edits are laid over it, so a field with no control is kept. */
  readonly saved?: Step;
  readonly warnings: readonly SaveWarning[];
}

const COMMON: Codecs = {
  step_id: TEXT,
  requires_approval: SWITCH,
  approval_timeout_seconds: NUMBER,
  error_handling: TEXT,
  pass_to: TEXT,
  output_schema: OBJECT,
};

/** A `wait` has the fields of exactly one of these. */
const WAITS: Record<string, Codecs> = {
  seconds: { seconds: VALUE },
  until: { until: TEXT },
  event: { 'event.name': TEXT, 'event.key': VALUE, timeout_seconds: NUMBER },
};

const OF_KIND: Record<StepKind, Codecs> = {
  agent: { agent_id: NUMBER, prompt_template: TEXT, expected_output: TEXT, files: VALUE },
  http: { ...REQUEST_CODECS, accept_status: NUMBERS, at_most_once: SWITCH },
  tool: { tool: TEXT, arguments: VALUE, at_most_once: SWITCH },
  code: { input: VALUE, code: TEXT },
  human: { message: TEXT, value: VALUE, timeout_seconds: NUMBER },
  wait: { ...WAITS.seconds, ...WAITS.until, ...WAITS.event },
  for_each: { items: VALUE, concurrency: NUMBER, on_item_error: TEXT },
  repeat: { max_iterations: NUMBER },
  recipe: { recipe: VALUE, input: VALUE },
};

const BLANK: Typed = {
  ...Object.fromEntries(
    [COMMON, ...Object.values(OF_KIND)].flatMap((codecs) => Object.entries(showFields(codecs, {}))),
  ),
  error_handling: 'stop',
  'request.method': 'GET',
  concurrency: '5',
  on_item_error: 'stop',
  max_iterations: '10',
  wait_for: 'seconds',
};

let lastKey = 0;

export function newStepDraft(typed: Typed): StepDraft {
  return {
    key: ++lastKey,
    kind: 'agent',
    typed: { ...BLANK, ...typed },
    until: conditionDraftOf(undefined),
    steps: [],
    warnings: [],
  };
}

/** A loop needs a step, so a new one gets its first. */
export function withKind(draft: StepDraft, kind: StepKind): StepDraft {
  if (!isLoop(kind) || draft.steps.length > 0) return { ...draft, kind };
  const { step_id, agent_id = '' } = draft.typed;
  const prompt_template = kind === 'for_each' ? '{item}' : '{input}';
  const first = newStepDraft({ step_id: `${String(step_id)}_1`, agent_id, prompt_template });
  return { ...draft, kind, steps: [first] };
}

function waitOf(step: object): string {
  return Object.keys(WAITS).find((name) => name in step) ?? 'seconds';
}

/** In the order in which they run, each with those of a save's `warnings` that are about it. */
export function stepDraftsOf(
  steps: readonly Step[],
  warnings: readonly SaveWarning[] = [],
  field = 'steps',
): StepDraft[] {
  const draftOf = (saved: Step, index: number): StepDraft => {
    const kind = saved.kind ?? 'agent';
    const prefix = `${field}[${index}].`;
    return {
      ...newStepDraft({
        ...showFields({ ...COMMON, ...OF_KIND[kind] }, saved),
        ...(kind === 'wait' && { wait_for: waitOf(saved) }),
      }),
      kind,
      saved,
      when: saved.when ? conditionDraftOf(saved.when) : undefined,
      until: conditionDraftOf(saved.kind === 'repeat' ? saved.until : undefined),
      steps: 'steps' in saved ? stepDraftsOf(saved.steps, warnings, `${prefix}steps`) : [],
      warnings: warnings.filter(
        ({ param }) => `${param}.`.startsWith(prefix) && !param.startsWith(`${prefix}steps[`),
      ),
    };
  };
  return steps.map(draftOf).sort((a, b) => (a.saved?.order ?? 0) - (b.saved?.order ?? 0));
}

function codecsOf({ kind, typed }: StepDraft): Codecs {
  return { ...COMMON, ...(kind === 'wait' ? WAITS[String(typed.wait_for)] : OF_KIND[kind]) };
}

/** What is typed in the fields of its present kind. */
export function fieldsOf(draft: StepDraft): Typed {
  const codecs = codecsOf(draft);
  return Object.fromEntries(Object.entries(draft.typed).filter(([name]) => name in codecs));
}

function stepOf(draft: StepDraft, order: number, prefix: string): Step {
  const { kind, typed, saved, when } = draft;
  const wait = String(typed.wait_for);
  const isSameShape =
    saved && (saved.kind ?? 'agent') === kind && (kind !== 'wait' || waitOf(saved) === wait);
  return {
    ...applyFields(codecsOf(draft), typed, isSameShape ? saved : { kind }, prefix),
    order,
    ...((when ?? saved?.when) && { when: when && conditionOf(when, `${prefix}when`) }),
    ...(kind === 'repeat' && { until: conditionOf(draft.until, `${prefix}until`) }),
    ...(isLoop(kind) && { steps: stepsOf(draft.steps, `${prefix}steps`) }),
  } as Step;
}

/** Throws a `Refusal` that names the field, for what cannot be read. */
export function stepsOf(drafts: readonly StepDraft[], field = 'steps'): Step[] {
  const orders = drafts.map(({ saved }) => saved?.order ?? NaN);
  const areInOrder = orders.every((order, index) => order > (orders[index - 1] ?? -1));
  return drafts.map((draft, index) =>
    stepOf(draft, areInOrder ? (orders[index] ?? 0) : index + 1, `${field}[${index}].`),
  );
}

/** The steps, and all those inside their loops. */
export function flattenDrafts(drafts: readonly StepDraft[]): StepDraft[] {
  return drafts.flatMap((draft) => [
    draft,
    ...(isLoop(draft.kind) ? flattenDrafts(draft.steps) : []),
  ]);
}
