import { jsonAt, objectAt, pretty } from '../../api/json';
import type {
  CreateRecipeDto,
  ExecutionConfig,
  RecipeView,
  SaveWarning,
  ScheduleDto,
  SignatureDto,
} from '../../api/schema';
import { newStepDraft, type StepDraft, stepDraftsOf, stepsOf } from '../steps/step-draft';

/** A recipe as its controls hold it: numbers and JSON are still the text that was typed. */
export interface Draft {
  basics: { name: string; description: string; inputs: string; outputs: string; labels: string };
  steps: readonly StepDraft[];
  settings: Record<keyof typeof SETTINGS, string> & { auto_learn: boolean };
  schedule: ScheduleDraft;
}

export interface ScheduleDraft {
  type: 'manual' | 'cron' | 'webhook' | 'app';
  enabled: boolean;
  cron_expression: string;
  timezone: string;
  input_data: string;
  misfire: NonNullable<ScheduleDto['misfire']>;
  overlap: NonNullable<ScheduleDto['overlap']>;
  'trigger_config.signature.scheme': SignatureDto['scheme'] | '';
  'trigger_config.signature.secret': string;
  'trigger_config.app': string;
  'trigger_config.trigger_name': string;
  'trigger_config.config': string;
}

const SETTINGS = {
  mode: 'sequential',
  parallel_limit: 5,
  memory_isolation: 'shared',
  max_retries: 1,
  retry_delay: 5000,
  backoff_strategy: 'exponential',
  per_step_timeout: 300,
  total_timeout: 1800,
  quality_threshold: 0.7,
};

function scheduleDraftOf(schedule: Partial<ScheduleDto>): ScheduleDraft {
  const { type = 'manual', trigger_config: trigger } = schedule;
  const source = trigger?.source === 'composio' ? 'app' : 'webhook';
  return {
    type: type === 'trigger' ? source : type,
    enabled: schedule.enabled ?? true,
    cron_expression: schedule.cron_expression ?? '0 9 * * 1-5',
    timezone:
      schedule.timezone ??
      (type === 'cron' ? 'UTC' : Intl.DateTimeFormat().resolvedOptions().timeZone),
    input_data: pretty(schedule.input_data),
    misfire: schedule.misfire ?? 'run_once',
    overlap: schedule.overlap ?? 'allow',
    'trigger_config.signature.scheme': trigger?.signature?.scheme ?? '',
    'trigger_config.signature.secret': '',
    'trigger_config.app': trigger?.app ?? '',
    'trigger_config.trigger_name': trigger?.trigger_name ?? trigger?.trigger ?? '',
    'trigger_config.config': pretty(trigger?.config),
  };
}

export function draftOf(recipe?: RecipeView, warnings?: readonly SaveWarning[]): Draft {
  const { auto_learn = true, ...settings } = { ...SETTINGS, ...recipe?.execution_config };
  const typed = Object.fromEntries(
    Object.entries(settings).map(([name, value]) => [name, String(value)]),
  );
  return {
    basics: {
      name: recipe?.name ?? '',
      description: recipe?.description ?? '',
      inputs: pretty(recipe?.inputs),
      outputs: pretty(recipe?.outputs),
      labels: Object.keys(recipe?.labels ?? {}).length > 0 ? pretty(recipe?.labels) : '',
    },
    steps: recipe
      ? stepDraftsOf(recipe.steps, warnings)
      : [newStepDraft({ step_id: 'step_1', prompt_template: '{input}' })],
    settings: { ...(typed as Record<keyof typeof SETTINGS, string>), auto_learn },
    schedule: scheduleDraftOf(recipe?.schedule_config ?? {}),
  };
}

/** The API keeps a field that is left out, so one that was cleared is sent as its default. */
function scheduleOf(draft: ScheduleDraft): ScheduleDto {
  const { type, enabled, cron_expression, timezone, misfire, overlap } = draft;
  if (type === 'manual') return { type };
  if (type === 'cron') {
    const input_data = jsonAt('schedule_config.input_data', draft.input_data.trim() || '{}');
    return { type, enabled, cron_expression, timezone, misfire, overlap, input_data };
  }
  if (type === 'app') {
    const config = objectAt(
      'schedule_config.trigger_config.config',
      draft['trigger_config.config'].trim() || '{}',
    );
    const trigger_name = draft['trigger_config.trigger_name'];
    const app = draft['trigger_config.app'] || trigger_name.replace(/_.*/, '') || undefined;
    const trigger_config = { source: 'composio', app, trigger_name, config } as const;
    return { type: 'trigger', enabled, trigger_config };
  }
  const scheme = draft['trigger_config.signature.scheme'];
  const signature = scheme
    ? { scheme, secret: draft['trigger_config.signature.secret'] || undefined }
    : null;
  return { type: 'trigger', enabled, trigger_config: { source: 'custom', signature } };
}

export function recipeOf({ basics, steps, settings, schedule }: Draft): CreateRecipeDto {
  const isNumber = (name: string): boolean =>
    typeof SETTINGS[name as keyof typeof SETTINGS] === 'number';
  const config = Object.entries(settings).map(([name, value]) => [
    name,
    isNumber(name) ? Number(value) : value,
  ]);
  return {
    ...basics,
    inputs: objectAt('inputs', basics.inputs) ?? null,
    outputs: objectAt('outputs', basics.outputs) ?? null,
    labels: objectAt('labels', basics.labels) ?? {},
    steps: stepsOf(steps),
    execution_config: Object.fromEntries(config) as ExecutionConfig,
    schedule_config: scheduleOf(schedule),
  };
}

/** For previews, which go on while the JSON is half typed. */
export function objectSoFar(text: string): Record<string, unknown> | undefined {
  try {
    return objectAt('', text);
  } catch {
    return undefined;
  }
}

export interface Part {
  readonly draft: Draft;
  readonly change: (changes: Partial<Draft>) => void;
  readonly error: Error | null;
}
