import { JsonSchema } from '#platform/json';
import { StepCondition, StepDto } from './definition.dto.js';
import type { Reference } from './reference.js';
import type { Template } from './template.js';

export interface ParsedStep {
  readonly id: string;
  /** Where the caller wrote it, such as `steps[2]`. */
  readonly param: string;
  readonly settings: StepDto;
  readonly template: Template;
  readonly outputSchema?: JsonSchema;
  readonly when?: { readonly subject: Reference; readonly condition: StepCondition };
}

export interface PlannedStep extends ParsedStep {
  /** The steps that must have ended before this one starts. */
  readonly after: readonly string[];
  /** The steps whose `pass_to` names this one. */
  readonly passedFrom: readonly string[];
  /** `{previous_output}` is the output of the first of these that completed. */
  readonly previous: readonly string[];
}
