import { ModelError } from '#ai/models';
import { ApiError } from '#platform/http';

const MAX_DEPTH = 3;
const MAX_ASKED_AGENTS = 32;

/** Counts the tokens and delegations of one answer, including those of the agents that it asks. */
export class AnswerLimits {
  private tokens = 0;
  private asked = 0;

  constructor(
    private readonly maxTokens: number | null,
    private readonly parent?: AnswerLimits,
  ) {}

  addTokens(tokens: number): void {
    this.tokens += tokens;
    this.parent?.addTokens(tokens);
  }

  requireTokensLeft(): void {
    this.parent?.requireTokensLeft();
    if (this.maxTokens === null || this.tokens < this.maxTokens) return;
    const message = `The agent used ${this.tokens} tokens without answering, and its max_total_tokens is ${this.maxTokens}.`;
    throw new ModelError('token_limit', message, { transient: false });
  }

  /** Counts a question to another agent, which would answer at `depth`. */
  countDelegation(depth = 1): void {
    if (this.parent) this.parent.countDelegation(depth + 1);
    else if (depth > MAX_DEPTH || ++this.asked > MAX_ASKED_AGENTS) {
      const message = `Agents may ask each other ${MAX_DEPTH} deep, and ${MAX_ASKED_AGENTS} times for one answer. Answer by yourself.`;
      throw new ApiError('invalid_state', message);
    }
  }
}
