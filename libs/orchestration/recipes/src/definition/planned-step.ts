import { RequestTemplate } from '#integrations/http-requests';
import { JsonSchema } from '#platform/json';
import type { JsonTemplate, Template } from '#platform/templates';
import type { Condition } from './condition.js';
import { ExecutionConfig } from './definition.dto.js';
import type { Reference } from './reference.js';
import type { StepDefinition, StepKind } from './step.dto.js';

/** A reference, and the field in which it stands. */
export interface ReferenceUse {
  readonly reference: Reference;
  readonly param: string;
}

type Text = Template<Reference>;
type Json = JsonTemplate<Reference>;

/** The parsed fields of each kind of step. */
interface ActionOfKind {
  agent: { readonly prompt: Text; readonly files?: Json };
  http: { readonly request: RequestTemplate<Reference> };
  tool: { readonly input: Json };
  code: { readonly input: Json };
  for_each: { readonly items: Json; readonly body: StepList };
  repeat: { readonly until: Condition; readonly body: StepList };
  recipe: { readonly input: Json };
  wait: { readonly input: Json };
  human: { readonly message: Text; readonly value: Json };
}

export type StepAction<Kind extends StepKind = StepKind> = {
  [K in Kind]: { readonly kind: K; readonly settings: StepDefinition<K> } & ActionOfKind[K];
}[Kind];

export type ParsedStep<Kind extends StepKind = StepKind> = StepAction<Kind> & {
  readonly id: string;
  /** Where the caller wrote it, such as `steps[2]`. */
  readonly param: string;
  readonly outputSchema?: JsonSchema;
  readonly when?: Condition;
  /** Its own references. For a loop, also those inside it that reach outside. */
  readonly uses: readonly ReferenceUse[];
};

export type PlannedStep<Kind extends StepKind = StepKind> = ParsedStep<Kind> & {
  /** The steps that must have ended before this one starts. */
  readonly after: readonly string[];
  /** The steps whose `pass_to` names this one. */
  readonly passedFrom: readonly string[];
  /** `{previous_output}` is the output of the first of these that completed. */
  readonly previous: readonly string[];
};

/** What one run executes: a recipe's steps, or those inside one of its loops. */
export interface StepList {
  readonly config: ExecutionConfig;
  /** By `order`. */
  readonly steps: readonly PlannedStep[];
  /** Set for the inside of a loop. */
  readonly loop?: 'for_each' | 'repeat';
  /** Whether a failed item keeps the loop from starting more. */
  readonly stopsOnFailure?: boolean;
  readonly inputs?: JsonSchema;
  readonly outputs?: JsonSchema;
}

export function findStep(list: StepList, id: string | undefined): PlannedStep | undefined {
  return list.steps.find((step) => step.id === id);
}

/** The steps, each followed by those inside it. */
export function allStepsOf(list: StepList): PlannedStep[] {
  return list.steps.flatMap((step) => ('body' in step ? [step, ...allStepsOf(step.body)] : [step]));
}
