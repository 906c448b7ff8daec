import { thinkingBudgetOf } from '../ai-sdk/reasoning-effort.js';

/** Up to version 4.5, Claude takes a budget of tokens. Later models take an effort. */
const TAKES_BUDGET = /claude-(3|(sonnet|opus|haiku)-4(-[015])?(-\d{8}|-v\d|@|$))/;

interface ClaudeThinking {
  readonly thinking: { type: string; budgetTokens?: number; display?: string };
  readonly effort?: string;
}

export function claudeThinking(model: string, effort: string): ClaudeThinking {
  if (effort === 'none') return { thinking: { type: 'disabled' } };
  if (TAKES_BUDGET.test(model)) {
    return { thinking: { type: 'enabled', budgetTokens: thinkingBudgetOf(effort) } };
  }
  return {
    thinking: { type: 'adaptive', display: 'summarized' },
    effort: effort === 'minimal' ? 'low' : effort,
  };
}
