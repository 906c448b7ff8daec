import type { StatusChangeImpactView, StatusChangeRecommendation } from './lifecycle.view.js';
import { type AgentStatus, mayChange, STATUS_RULES } from './statuses.js';

type Facts = Pick<
  StatusChangeImpactView,
  'recipes' | 'active_executions' | 'queued_executions' | 'dependent_agents'
>;

function counted(count: number, noun: string): string {
  return `${count} ${noun}${count === 1 ? '' : 's'}`;
}

/** What a change of status would do. `problems` are those that keep the agent from working. */
export function recommendationsFor(
  from: AgentStatus,
  to: AgentStatus,
  facts: Facts,
  problems: readonly string[],
): StatusChangeRecommendation[] {
  if (!mayChange(from, to)) {
    return [
      {
        type: 'error',
        message: `From ${from}, an agent can go only to: ${STATUS_RULES[from].next.join(', ')}.`,
      },
    ];
  }
  const found: StatusChangeRecommendation[] = problems.map((message) => ({
    type: 'error',
    message,
  }));
  const say = (type: StatusChangeRecommendation['type'], message: string): void =>
    void found.push({ type, message });
  const { acceptsRuns, runs } = STATUS_RULES[to];
  const open = facts.active_executions + facts.queued_executions;
  const theRuns = counted(open, 'run');
  if (open > 0 && runs === 'fail') {
    say(
      'warning',
      `${theRuns} would fail on reaching this agent. A scheduled stop lets them finish first.`,
    );
  }
  if (open > 0 && runs === 'freeze')
    say('info', `${theRuns} would be frozen, and go on afterwards.`);
  if (open > 0 && runs === 'go on') say('info', `${theRuns} would go on to the end.`);
  if (facts.recipes.length > 0 && !acceptsRuns) {
    say(
      'warning',
      `${counted(facts.recipes.length, 'recipe')} would refuse new runs, also from webhooks and schedules. A pause keeps accepting them.`,
    );
  }
  if (facts.dependent_agents.length > 0 && to !== 'active') {
    say(
      'warning',
      `${counted(facts.dependent_agents.length, 'agent')} would get an error on asking this one.`,
    );
  }
  if (found.length === 0) say('info', 'No run is under way, and nothing would be refused.');
  return found;
}
