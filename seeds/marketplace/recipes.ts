import { EDITOR, RESEARCHER, RESPONDER, SUMMARISER, TRIAGER } from './agents.js';
import { type BuiltInItem, NEEDS_DOCUMENTS } from './built-in-item.js';

const NEW_WEBHOOK = 'The copy has a new webhook_url. Give it to the sender.';
const TEXT = { type: 'string', minLength: 1 };

const TICKET = {
  type: 'object',
  required: ['message'],
  properties: { subject: { type: 'string' }, message: TEXT },
};

function numbered(...agents: object[]): object[] {
  return agents.map((agent, index) => ({ id: index + 1, ...agent }));
}

function toHearOf(what: string, event: string): string {
  return `To be sent ${what}, subscribe to ${event} at /api/webhook-endpoints.`;
}

const SUPPORT_TRIAGE = {
  recipe: {
    name: 'Support triage',
    description:
      'Gives a ticket an area and an urgency, and drafts an answer from your help articles.',
    inputs: TICKET,
    steps: [
      {
        step_id: 'triage',
        order: 1,
        agent_id: 1,
        prompt_template: 'Sort this ticket.\n\n{subject}\n\n{message}',
        error_handling: 'retry',
        output_schema: {
          type: 'object',
          required: ['summary', 'area', 'urgent'],
          additionalProperties: false,
          properties: {
            summary: { type: 'string' },
            area: { type: 'string', enum: ['billing', 'account', 'bug', 'how_to', 'other'] },
            urgent: { type: 'boolean' },
          },
        },
      },
      { step_id: 'reply', order: 2, agent_id: 2, prompt_template: '{subject}\n\n{message}' },
    ],
    schedule_config: { type: 'trigger' },
  },
  agents: numbered(TRIAGER, RESPONDER),
  warnings: [NEEDS_DOCUMENTS],
  schedule_warnings: [NEW_WEBHOOK],
};

const ISSUE_SUMMARY = {
  recipe: {
    name: 'GitHub issue summary',
    description: 'Sums up each new issue of a repository, and says what to ask its reporter.',
    inputs: {
      type: 'object',
      required: ['action', 'issue'],
      properties: {
        action: TEXT,
        issue: {
          type: 'object',
          required: ['title'],
          properties: { title: { type: 'string' }, body: { type: ['string', 'null'] } },
        },
      },
    },
    steps: [
      {
        step_id: 'summary',
        order: 1,
        agent_id: 1,
        prompt_template: '{input.issue.title}\n\n{input.issue.body}',
        when: { path: 'input.action', in: ['opened', 'reopened'] },
      },
    ],
    schedule_config: { type: 'trigger', trigger_config: { signature: { scheme: 'github' } } },
  },
  agents: numbered(SUMMARISER),
  warnings: [toHearOf('each summary', 'execution.completed')],
  schedule_warnings: [
    'Set schedule_config.trigger_config.signature.secret. Until then the webhook refuses every delivery.',
    'Add the webhook_url to the repository at GitHub, with that secret and the event "Issues".',
  ],
};

const DAILY_DIGEST = {
  recipe: {
    name: 'Daily digest',
    description: 'Each weekday morning, writes a brief of what your documents say on your topics.',
    inputs: { type: 'object', required: ['topics'], properties: { topics: TEXT } },
    steps: [
      { step_id: 'research', order: 1, agent_id: 1, prompt_template: '{topics}' },
      {
        step_id: 'digest',
        order: 2,
        agent_id: 2,
        prompt_template: '{steps.research.output}',
        expected_output:
          'A digest of at most seven points, the most pressing first, each with its source.',
      },
    ],
    schedule_config: {
      type: 'cron',
      cron_expression: '0 8 * * MON-FRI',
      overlap: 'skip',
      enabled: false,
    },
  },
  agents: numbered(RESEARCHER, EDITOR),
  warnings: [NEEDS_DOCUMENTS, toHearOf('each digest', 'execution.completed')],
  schedule_warnings: [
    'The schedule is disabled. In schedule_config, set input_data to {"topics": "…"}, your timezone, and enabled to true.',
  ],
};

const APPROVED_REPLY = {
  recipe: {
    name: 'Reply with approval',
    description:
      'Drafts an answer from your help articles, waits for a person, and then polishes it.',
    inputs: TICKET,
    steps: [
      { step_id: 'draft', order: 1, agent_id: 1, prompt_template: '{subject}\n\n{message}' },
      {
        step_id: 'final',
        order: 2,
        agent_id: 2,
        prompt_template: '{steps.draft.output}',
        expected_output:
          'The same reply, with its spelling and grammar corrected and nothing else changed.',
        requires_approval: true,
      },
    ],
    schedule_config: { type: 'trigger' },
  },
  agents: numbered(RESPONDER, EDITOR),
  warnings: [
    NEEDS_DOCUMENTS,
    'Each run waits after its draft, for POST /api/workflow-recipes/executions/:execution_id/approve.',
    toHearOf('word of a waiting draft', 'execution.waiting'),
  ],
  schedule_warnings: [NEW_WEBHOOK],
};

const FIRST = { version: '1.0.0', featured: true };

export const RECIPES: BuiltInItem[] = [
  {
    ...FIRST,
    key: 'support-triage',
    category: 'Customer Support',
    icon: '🎫',
    content: SUPPORT_TRIAGE,
  },
  { ...FIRST, key: 'issue-summary', category: 'Engineering', icon: '🐙', content: ISSUE_SUMMARY },
  { ...FIRST, key: 'daily-digest', category: 'Research', icon: '📰', content: DAILY_DIGEST },
  {
    ...FIRST,
    key: 'approved-reply',
    category: 'Customer Support',
    icon: '✅',
    content: APPROVED_REPLY,
  },
];
