const SPLIT = `// One question for each paragraph, without repeats.
const questions = input.text.split(/\\n\\s*\\n/).map((part) => part.trim());
return [...new Set(questions.filter(Boolean))];`;

const JOIN = `return input.answers.map((answer, index) => \`> \${input.questions[index]}\\n\\n\${answer}\`).join('\\n\\n');`;

/** It shows code, a loop and a person, and needs no outside service. */
export function reviewedReplies(responderId: number): object {
  return {
    template_id: 'reviewed-reply',
    name: 'Reviewed reply',
    description:
      'Answers each question of a long message from the help articles, and lets a person edit the reply.',
    inputs: {
      type: 'object',
      required: ['message'],
      properties: { message: { type: 'string', minLength: 1 } },
    },
    steps: [
      { step_id: 'questions', order: 1, kind: 'code', input: { text: '{message}' }, code: SPLIT },
      {
        step_id: 'answers',
        order: 2,
        kind: 'for_each',
        items: '{steps.questions.output}',
        steps: [{ step_id: 'answer', order: 1, agent_id: responderId, prompt_template: '{item}' }],
      },
      {
        step_id: 'draft',
        order: 3,
        kind: 'code',
        input: { questions: '{steps.questions.output}', answers: '{steps.answers.output.results}' },
        code: JOIN,
      },
      {
        step_id: 'review',
        order: 4,
        kind: 'human',
        message: 'Is this reply ready to send?',
        value: '{steps.draft.output}',
      },
    ],
  };
}
