import { RESPONDER, SUMMARISER } from './agents.js';
import { type BuiltInItem, NEEDS_DOCUMENTS } from './built-in-item.js';

const NEW_WEBHOOK = 'The copy has a new webhook_url. Give it to the sender.';
const TEXT = { type: 'string', minLength: 1 };
const ID = { type: ['string', 'integer'] };
const THREE_DAYS = 259_200;

function inOrder(...steps: object[]): object[] {
  return steps.map((step, index) => ({ order: index + 1, ...step }));
}

function bearer(secret: string): object {
  return { Authorization: `Bearer {secrets.${secret}}` };
}

const ORDER_QUESTION = {
  recipe: {
    name: 'Answer an order question',
    description:
      'Fetches the order, drafts a reply, lets a person edit it, sends it, and closes the ticket if the customer says nothing for three days.',
    inputs: {
      type: 'object',
      required: ['ticket_id', 'order_id', 'text'],
      properties: { ticket_id: ID, order_id: ID, text: TEXT },
    },
    labels: { ticket: '{ticket_id}' },
    steps: inOrder(
      {
        step_id: 'order',
        kind: 'http',
        request: {
          method: 'GET',
          url: 'https://shop.example/orders/{order_id}',
          headers: bearer('SHOP'),
        },
      },
      {
        step_id: 'draft',
        agent_id: 1,
        prompt_template: '{text}\n\nThe order:\n{steps.order.output.body}',
      },
      {
        step_id: 'review',
        kind: 'human',
        message: 'Send this reply to ticket {ticket_id}?',
        value: '{steps.draft.output}',
      },
      {
        step_id: 'send',
        kind: 'http',
        at_most_once: true,
        request: {
          method: 'POST',
          url: 'https://helpdesk.example/tickets/{ticket_id}/replies',
          headers: bearer('HELPDESK'),
          body: { text: '{steps.review.output}' },
        },
      },
      {
        step_id: 'answer',
        kind: 'wait',
        event: { name: 'ticket.replied', key: '{ticket_id}' },
        timeout_seconds: THREE_DAYS,
      },
      {
        step_id: 'close',
        kind: 'http',
        when: { path: 'steps.answer.output.timed_out', equals: true },
        request: {
          method: 'PATCH',
          url: 'https://helpdesk.example/tickets/{ticket_id}',
          headers: bearer('HELPDESK'),
          body: { status: 'solved' },
        },
      },
    ),
    schedule_config: { type: 'trigger' },
  },
  agents: [{ id: 1, ...RESPONDER }],
  warnings: [
    NEEDS_DOCUMENTS,
    'Put the addresses of your shop and your helpdesk in its three requests.',
    'When a customer replies, send POST /api/events with the name ticket.replied and the ticket as the key.',
  ],
  schedule_warnings: [NEW_WEBHOOK],
};

const NEW_ISSUE = { path: 'input.action', equals: 'opened' };

const ISSUE_REPLY = {
  recipe: {
    name: 'GitHub first reply',
    description:
      'Drafts an answer to each new issue from your documents, and posts it once a person has approved it.',
    inputs: {
      type: 'object',
      required: ['action', 'issue', 'repository'],
      properties: {
        action: TEXT,
        issue: {
          type: 'object',
          required: ['number', 'title'],
          properties: { number: ID, title: TEXT, body: { type: ['string', 'null'] } },
        },
        repository: { type: 'object', required: ['name', 'owner'] },
      },
    },
    labels: { issue: '{input.repository.name}#{input.issue.number}' },
    steps: inOrder(
      {
        step_id: 'draft',
        agent_id: 1,
        when: NEW_ISSUE,
        prompt_template: '{input.issue.title}\n\n{input.issue.body}',
      },
      {
        step_id: 'review',
        kind: 'human',
        when: NEW_ISSUE,
        message: 'Post this on "{input.issue.title}"?',
        value: '{steps.draft.output}',
        timeout_seconds: THREE_DAYS,
      },
      {
        step_id: 'comment',
        kind: 'http',
        when: NEW_ISSUE,
        at_most_once: true,
        request: {
          method: 'POST',
          url: 'https://api.github.com/repos/{input.repository.owner.login}/{input.repository.name}/issues/{input.issue.number}/comments',
          headers: bearer('GITHUB'),
          body: { body: '{steps.review.output}' },
        },
      },
    ),
    schedule_config: { type: 'trigger', trigger_config: { signature: { scheme: 'github' } } },
  },
  agents: [{ id: 1, ...RESPONDER }],
  warnings: [NEEDS_DOCUMENTS],
  schedule_warnings: [
    'Set schedule_config.trigger_config.signature.secret. Until then the webhook refuses every delivery.',
    'Add the webhook_url to the repository at GitHub, with that secret and the event "Issues".',
  ],
};

const LEAD_DIGEST = {
  recipe: {
    name: 'Nightly lead digest',
    description:
      'Each night, fetches your new leads, sums up each one, and posts one digest to Slack.',
    inputs: { type: 'object', required: ['channel'], properties: { channel: TEXT } },
    steps: inOrder(
      {
        step_id: 'leads',
        kind: 'http',
        request: {
          method: 'GET',
          url: 'https://crm.example/leads',
          query: { status: 'new' },
          headers: bearer('CRM'),
        },
      },
      {
        step_id: 'notes',
        kind: 'for_each',
        items: '{steps.leads.output.body}',
        concurrency: 10,
        on_item_error: 'continue',
        steps: inOrder({
          step_id: 'note',
          agent_id: 1,
          prompt_template: 'Who is this lead, and what do they want? One line.\n\n{item}',
        }),
      },
      {
        step_id: 'digest',
        kind: 'code',
        input: '{steps.notes.output}',
        code: [
          'const lines = input.results.filter(Boolean).map((note) => `• ${note}`);',
          'if (input.failed.length > 0) lines.push(`${input.failed.length} could not be summed up.`);',
          "return [`${input.results.length} new leads`, ...lines].join('\\n');",
        ].join('\n'),
      },
      {
        step_id: 'post',
        kind: 'http',
        at_most_once: true,
        request: {
          method: 'POST',
          url: 'https://slack.com/api/chat.postMessage',
          headers: bearer('SLACK'),
          body: { channel: '{channel}', text: '{steps.digest.output}' },
        },
        // Slack reports a failure within a 200.
        output_schema: {
          type: 'object',
          properties: { body: { type: 'object', properties: { ok: { const: true } } } },
        },
      },
    ),
    schedule_config: {
      type: 'cron',
      cron_expression: '0 2 * * *',
      overlap: 'skip',
      enabled: false,
    },
  },
  agents: [{ id: 1, ...SUMMARISER }],
  warnings: ["Put the address of your CRM's list of leads in the first step."],
  schedule_warnings: [
    'The schedule is disabled. In schedule_config, set input_data to {"channel": "…"}, your timezone, and enabled to true.',
  ],
};

const FIRST = { version: '1.0.0', featured: true };

/** Recipes that call outside APIs, loop and wait. */
export const ACTING_RECIPES: BuiltInItem[] = [
  {
    ...FIRST,
    key: 'order-question',
    category: 'Customer Support',
    icon: '📦',
    content: ORDER_QUESTION,
  },
  { ...FIRST, key: 'issue-reply', category: 'Engineering', icon: '💬', content: ISSUE_REPLY },
  { ...FIRST, key: 'lead-digest', category: 'Sales', icon: '🌙', content: LEAD_DIGEST },
];
