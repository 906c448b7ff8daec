import { RequestTemplate, secretNameIn } from '#integrations/http-requests';
import { invalidRequest, isTimestamp } from '#platform/http';
import { isRecord, JsonSchema } from '#platform/json';
import {
  type JsonTemplate,
  parseJsonTemplate,
  parseTemplate,
  type PlaceholderParser,
  solePlaceholderOf,
} from '#platform/templates';
import { parseCondition } from './condition.js';
import { ExecutionConfig } from './definition.dto.js';
import {
  findStep,
  type ParsedStep,
  type PlannedStep,
  type ReferenceUse,
  type StepAction,
  type StepList,
} from './planned-step.js';
import { type Names, parseReference, type Reference, withFallbacks } from './reference.js';
import { linkSteps } from './step-graph.js';
import {
  ForEachStepDto,
  MAX_ITEMS,
  MAX_WAIT_SECONDS,
  RepeatStepDto,
  type StepDefinition,
  WaitStepDto,
} from './step.dto.js';

const MAX_LOOP_DEPTH = 4;
const VARIABLES_OF_LOOP = { for_each: ['item', 'index'], repeat: ['last', 'round'] };

/** Text in braces that is no placeholder, and the field in which it stands. */
export interface PlainBraces {
  readonly expression: string;
  readonly param: string;
  readonly names: Names;
}

export interface ParseContext {
  readonly config: ExecutionConfig;
  readonly names: Names;
  /** The ids of the steps around a loop, which its own steps may name. */
  readonly outerIds: readonly string[];
  readonly depth: number;
  readonly plainBraces: PlainBraces[];
  compileSchema(
    source: Record<string, unknown> | null | undefined,
    param: string,
  ): JsonSchema | undefined;
}

/** Whether a reference inside a loop reads something from outside it. */
export function reachesOutside({ source, stepId }: Reference, body: StepList): boolean {
  if (stepId !== undefined) return !findStep(body, stepId);
  return source !== 'previous' && !(body.loop && VARIABLES_OF_LOOP[body.loop].includes(source));
}

function requireOneWayToWait(
  { seconds, until, event, timeout_seconds }: WaitStepDto,
  param: string,
): void {
  if ([seconds, until, event].filter((field) => field !== undefined).length !== 1) {
    throw invalidRequest(param, 'must have exactly one of: seconds, until, event');
  }
  if (timeout_seconds !== undefined && !event)
    throw invalidRequest(`${param}.timeout_seconds`, 'goes only with event');
}

/** Parses the fields of one step, and notes the references in them. */
class StepParser {
  private readonly uses: ReferenceUse[] = [];

  constructor(
    private readonly param: string,
    private readonly siblingIds: readonly string[],
    private readonly context: ParseContext,
  ) {}

  parse(settings: StepDefinition): ParsedStep {
    const { param, uses, context } = this;
    if (settings.approval_timeout_seconds !== undefined && !settings.requires_approval) {
      throw invalidRequest(`${param}.approval_timeout_seconds`, 'goes only with requires_approval');
    }
    return {
      ...this.parseAction(settings),
      id: settings.step_id,
      param,
      uses,
      when: settings.when
        ? parseCondition(settings.when, `${param}.when`, this.parseWith(uses))
        : undefined,
      outputSchema: context.compileSchema(settings.output_schema, `${param}.output_schema`),
    };
  }

  private parseAction(settings: StepDefinition): StepAction {
    const { param } = this;
    switch (settings.kind) {
      case 'http':
        return {
          kind: 'http',
          settings,
          request: new RequestTemplate(
            settings.request,
            `${param}.request`,
            this.parseWith(this.uses),
          ),
        };
      case 'tool':
        return {
          kind: 'tool',
          settings,
          input: this.parseTyped(settings.arguments ?? {}, 'arguments', isRecord, 'an object'),
        };
      case 'code':
        return { kind: 'code', settings, input: this.parseJson(settings.input ?? {}, 'input') };
      case 'for_each':
        return this.parseForEach(settings);
      case 'repeat':
        return this.parseRepeat(settings);
      case 'recipe':
        if (
          typeof settings.recipe === 'object' ||
          !/^[\w-]{1,100}$/.test(String(settings.recipe))
        ) {
          throw invalidRequest(`${param}.recipe`, "must be a recipe's id or template_id");
        }
        return { kind: 'recipe', settings, input: this.parseJson(settings.input ?? {}, 'input') };
      case 'wait':
        return this.parseWait(settings);
      case 'human':
        return {
          kind: 'human',
          settings,
          message: parseTemplate(settings.message, `${param}.message`, this.parseOutsideRequest),
          value: this.parseJson(settings.value ?? null, 'value'),
        };
      default:
        return {
          kind: 'agent',
          settings,
          prompt: parseTemplate(
            settings.prompt_template,
            `${param}.prompt_template`,
            this.parseWith(this.uses),
          ),
          files: settings.files
            ? this.parseTyped(settings.files, 'files', Array.isArray, 'a list of files')
            : undefined,
        };
    }
  }

  private parseForEach(settings: ForEachStepDto): StepAction {
    const fits = (items: unknown): boolean => Array.isArray(items) && items.length <= MAX_ITEMS;
    const items = this.parseTyped(
      settings.items,
      'items',
      fits,
      `a list of up to ${MAX_ITEMS} items`,
    );
    return { kind: 'for_each', settings, items, body: this.parseBody(settings).body };
  }

  /** `until` is tested inside the loop, so it can name the round's steps. */
  private parseRepeat(settings: RepeatStepDto): StepAction {
    const { body, names } = this.parseBody(settings);
    const inner: ReferenceUse[] = [];
    const until = parseCondition(
      settings.until,
      `${this.param}.until`,
      this.parseWith(inner, names),
    );
    this.uses.push(...inner.filter(({ reference }) => reachesOutside(reference, body)));
    return { kind: 'repeat', settings, until, body };
  }

  private parseBody(settings: ForEachStepDto | RepeatStepDto): { body: StepList; names: Names } {
    const { kind, steps } = settings;
    const { context, param } = this;
    if (context.depth >= MAX_LOOP_DEPTH)
      throw invalidRequest(param, `nests loops more than ${MAX_LOOP_DEPTH} deep`);
    const loopVariables = new Set([...context.names.loopVariables, ...VARIABLES_OF_LOOP[kind]]);
    const names = { ...context.names, loopVariables };
    const inside = {
      ...context,
      names,
      outerIds: [...context.outerIds, ...this.siblingIds],
      depth: context.depth + 1,
    };
    const stopsOnFailure = settings.kind === 'for_each' && settings.on_item_error === 'stop';
    const body = {
      loop: kind,
      stopsOnFailure,
      config: context.config,
      steps: parseSteps(steps, `${param}.steps`, inside),
    };
    for (const step of body.steps) {
      for (const use of step.uses) if (reachesOutside(use.reference, body)) this.uses.push(use);
    }
    return { body, names };
  }

  private parseWait(settings: WaitStepDto): StepAction {
    requireOneWayToWait(settings, this.param);
    const { seconds, until, event } = settings;
    const fields: [string, JsonTemplate<Reference>][] = [];
    if (seconds !== undefined) {
      fields.push([
        'seconds',
        this.parseTyped(
          seconds,
          'seconds',
          isWaitInSeconds,
          `a number from 0 to ${MAX_WAIT_SECONDS}`,
        ),
      ]);
    }
    if (until !== undefined) {
      const template = this.parseJson(until, 'until');
      if ('text' in template && template.text.length === 1 && !isTimestamp(until)) {
        throw invalidRequest(
          `${this.param}.until`,
          'must be a time such as 2030-01-31T09:00:00Z, or hold a placeholder',
        );
      }
      fields.push(['until', template]);
    }
    if (event) fields.push(['event', this.parseJson({ ...event }, 'event')]);
    return { kind: 'wait', settings, input: { fields } };
  }

  /** For a field that is either a value that `fits`, or exactly one placeholder. */
  private parseTyped(
    value: unknown,
    field: string,
    fits: (value: unknown) => boolean,
    wanted: string,
  ): JsonTemplate<Reference> {
    const template = this.parseJson(value, field);
    if (fits(value) || ('text' in template && solePlaceholderOf(template.text))) return template;
    throw invalidRequest(
      `${this.param}.${field}`,
      `must be ${wanted}, or one placeholder such as {input.${field}}`,
    );
  }

  private parseJson(value: unknown, field: string): JsonTemplate<Reference> {
    return parseJsonTemplate(value, `${this.param}.${field}`, this.parseOutsideRequest);
  }

  private readonly parseOutsideRequest: PlaceholderParser<Reference> = (expression, param) => {
    const reference = this.parseWith(this.uses)(expression, param);
    if (reference || secretNameIn(expression) === undefined) return reference;
    throw invalidRequest(
      param,
      `names {${expression}}, but a secret works only in the request of an http step`,
    );
  };

  private parseWith(
    uses: ReferenceUse[],
    names = this.context.names,
  ): PlaceholderParser<Reference> {
    return (expression, param) => {
      const found = parseReference(expression, names, param);
      if (!found) this.context.plainBraces.push({ expression, param, names });
      for (const reference of found ? withFallbacks(found) : []) uses.push({ reference, param });
      return found;
    };
  }
}

export function isWaitInSeconds(value: unknown): value is number {
  return typeof value === 'number' && value >= 0 && value <= MAX_WAIT_SECONDS;
}

/** Parses and links one list of steps, and the lists inside it. Throws a 400 that names a bad field. */
export function parseSteps(
  steps: readonly StepDefinition[],
  param: string,
  context: ParseContext,
): PlannedStep[] {
  const ids = steps.map(({ step_id }) => step_id);
  const parsed = steps.map((settings, index) =>
    new StepParser(`${param}[${index}]`, ids, context).parse(settings),
  );
  return linkSteps(parsed, context.config.mode, context.outerIds);
}
