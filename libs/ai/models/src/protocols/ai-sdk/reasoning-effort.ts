import { textAt } from '#platform/json';
import type { RequestBody } from '../../completions/request-body.js';

const THINKING_BUDGETS = new Map([
  ['none', 0],
  ['minimal', 1024],
  ['low', 2048],
  ['medium', 8192],
  ['high', 16_384],
]);
const MAX_THINKING_BUDGET = 24_576;

export function effortOf(request: RequestBody): string | undefined {
  return textAt(request, 'reasoning_effort') || undefined;
}

/** For models that take a number of tokens in place of an effort. */
export function thinkingBudgetOf(effort: string): number {
  return THINKING_BUDGETS.get(effort) ?? MAX_THINKING_BUDGET;
}
