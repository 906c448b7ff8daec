import { showValue, type Typed } from '../../api/codecs';
import { ALL, useApi } from '../../api/queries';
import { useToolCatalog } from '../../tools/catalog';
import { requestFields } from '../../tools/request-fields';
import type { Choice, Field } from '../../ui/fields';
import type { StepKind } from './kinds';
import type { StepDraft } from './step-draft';

export interface KindFields {
  readonly main: readonly Field<Typed>[];
  /** Under "More options". */
  readonly more?: readonly Field<Typed>[];
  /** The fields that take placeholders. One is inserted in the first, until another has had the focus. */
  readonly templates: readonly string[];
}

/** The field that names a step's agent, tool or recipe. */
const TARGETS: Partial<Record<StepKind, string>> = {
  agent: 'agent_id',
  tool: 'tool',
  recipe: 'recipe',
};

const AT_MOST_ONCE: Field<Typed> = {
  name: 'at_most_once',
  label: 'At most once',
  kind: 'switch',
  hint: 'If it is unknown whether a call arrived, the step fails and does not send it again.',
};

const WAIT_FIELDS: Record<string, Field<Typed>[]> = {
  seconds: [{ name: 'seconds', label: 'Seconds', required: true, hint: 'A day has 86400.' }],
  until: [{ name: 'until', label: 'Time', required: true, placeholder: '2030-01-31T09:00:00Z' }],
  event: [
    { name: 'event.name', label: 'Event name', required: true, placeholder: 'ticket.replied' },
    {
      name: 'event.key',
      label: 'Event key',
      hint: 'The event must have this key too. With none, any event of that name will do.',
      placeholder: '{input.ticket_id}',
    },
    {
      name: 'timeout_seconds',
      label: 'Seconds to wait at most',
      kind: 'number',
      hint: 'Then the run goes on, with timed_out in the output.',
    },
  ],
};

const FIELDS: Record<StepKind, (typed: Typed, choices: Choice[]) => KindFields> = {
  agent: (_, choices) => ({
    main: [
      { name: 'agent_id', label: 'Agent', required: true, choices },
      { name: 'prompt_template', label: 'Prompt', kind: 'long', required: true },
    ],
    more: [
      {
        name: 'expected_output',
        label: 'Expected output',
        kind: 'long',
        hint: 'Tells the model what kind of answer you want.',
      },
      {
        name: 'files',
        label: 'Files',
        kind: 'code',
        hint: 'A placeholder for files that the agent is given.',
      },
    ],
    templates: ['prompt_template', 'files'],
  }),
  http: (typed) => ({
    main: requestFields(typed, 'input'),
    more: [
      {
        name: 'accept_status',
        label: 'Other statuses that count as success',
        placeholder: '404, 409',
      },
      AT_MOST_ONCE,
    ],
    templates: ['request.url', 'request.headers', 'request.query', 'request.body'],
  }),
  tool: (_, choices) => ({
    main: [
      { name: 'tool', label: 'Tool', required: true, choices },
      {
        name: 'arguments',
        label: 'Arguments',
        kind: 'code',
        hint: 'A JSON object, or one placeholder.',
        placeholder: '{"query": "{input.text}"}',
      },
    ],
    more: [AT_MOST_ONCE],
    templates: ['arguments'],
  }),
  code: () => ({
    main: [
      {
        name: 'input',
        label: 'Input',
        kind: 'code',
        hint: 'JSON, or one placeholder. The code has it as input.',
        placeholder: '{"lines": "{steps.order.output.body.lines}"}',
      },
      {
        name: 'code',
        label: 'Code',
        kind: 'code',
        required: true,
        hint: 'The body of a JavaScript function. It has no network or files.',
        placeholder: 'return input.lines.length;',
      },
    ],
    templates: ['input'],
  }),
  human: () => ({
    main: [
      {
        name: 'message',
        label: 'Question',
        kind: 'long',
        required: true,
        placeholder: 'Send this?',
      },
      {
        name: 'value',
        label: 'Value to edit',
        kind: 'code',
        hint: 'A text, JSON or one placeholder. As the person leaves it, it is the step’s output.',
      },
    ],
    more: [
      {
        name: 'timeout_seconds',
        label: 'Seconds to wait at most',
        kind: 'number',
        hint: 'Then the step fails.',
      },
    ],
    templates: ['value', 'message'],
  }),
  wait: ({ wait_for }) => ({
    main: [
      {
        name: 'wait_for',
        label: 'Wait for',
        choices: [
          { value: 'seconds', label: 'A length of time' },
          { value: 'until', label: 'A point in time' },
          { value: 'event', label: 'An event' },
        ],
      },
      ...(WAIT_FIELDS[String(wait_for)] ?? []),
    ],
    templates: wait_for === 'event' ? ['event.key', 'event.name'] : [String(wait_for)],
  }),
  for_each: () => ({
    main: [
      {
        name: 'items',
        label: 'Items',
        kind: 'code',
        required: true,
        hint: 'A list, or a placeholder for one. The steps inside have each as {item}.',
      },
      { name: 'concurrency', label: 'Items at once', kind: 'number', placeholder: '5' },
      {
        name: 'on_item_error',
        label: 'If an item fails',
        choices: [
          { value: 'stop', label: 'Fail the step' },
          { value: 'continue', label: 'Go on with the others' },
        ],
      },
    ],
    templates: ['items'],
  }),
  repeat: () => ({
    main: [
      {
        name: 'max_iterations',
        label: 'Most rounds',
        kind: 'number',
        placeholder: '10',
        hint: 'The steps inside have the round before as {last}.',
      },
    ],
    templates: [],
  }),
  recipe: (_, choices) => ({
    main: [
      { name: 'recipe', label: 'Recipe', required: true, choices },
      { name: 'input', label: 'Input', kind: 'code', hint: 'JSON, a text or one placeholder.' },
    ],
    templates: ['input'],
  }),
};

/** The fields of a step's kind, with the workspace's agents, tools or recipes to choose from. */
export function useKindFields({ kind, typed }: StepDraft): KindFields {
  const chosen = String(typed[TARGETS[kind] ?? ''] ?? '');
  const agents = useApi('GET /api/agents', ALL, { enabled: kind === 'agent' }).data?.items;
  const recipes = useApi('GET /api/workflow-recipes', ALL, { enabled: kind === 'recipe' }).data
    ?.items;
  const tools = useToolCatalog(kind === 'tool').data;
  const offered: Partial<Record<StepKind, { value: string; label: string }[]>> = {
    agent: agents?.map(({ id, name, status }) => ({
      value: String(id),
      label: status === 'active' ? name : `${name} (${status})`,
    })),
    // A step may name a recipe in either way.
    recipe: recipes?.map(({ id, name, template_id }) => ({
      value: chosen === showValue(template_id) ? chosen : String(id),
      label: name,
    })),
    tool: tools?.map(({ name }) => ({ value: name, label: name })),
  };
  const listed = [{ value: '', label: 'Choose…' }, ...(offered[kind] ?? [])];
  const unlisted = listed.some(({ value }) => value === chosen)
    ? []
    : [{ value: chosen, label: chosen }];
  return FIELDS[kind](typed, [...listed, ...unlisted]);
}
