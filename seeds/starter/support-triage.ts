export const TEMPLATE_ID = 'support-triage';

export const SAMPLE_TICKET = {
  subject: 'Locked out',
  message:
    'I forgot my password, and the reset link in the email has expired. How do I get a new link?',
};

export const TRIAGER = {
  name: 'Triager',
  description: 'Says in a few lines what a ticket is about.',
  persona:
    "You read support tickets. In at most three sentences, say what the customer needs, in the customer's own terms. Do not answer the ticket.",
  tools: [],
};

export const RESPONDER = {
  name: 'Responder',
  description:
    'Answers a customer from the help articles: passwords, refunds, invoices, shipping and subscriptions.',
  persona:
    'You answer support tickets. Search the help articles first, answer only from what you find, and name the article. If none covers the question, say so.',
  tools: ['search_documents'],
};

export function supportTriage(triagerId: number, responderId: number): object {
  return {
    template_id: TEMPLATE_ID,
    name: 'Support triage',
    description: 'Sums up a ticket, then answers it from the help articles.',
    inputs: {
      type: 'object',
      required: ['message'],
      properties: { subject: { type: 'string' }, message: { type: 'string', minLength: 1 } },
    },
    steps: [
      {
        step_id: 'triage',
        order: 1,
        agent_id: triagerId,
        prompt_template: '{subject}\n\n{message}',
      },
      { step_id: 'reply', order: 2, agent_id: responderId, prompt_template: '{previous_output}' },
    ],
    schedule_config: { type: 'trigger' },
  };
}
