import { ApiProperty, ApiSchema } from '@nestjs/swagger';
import { ApiNullable } from '#platform/http';

@ApiSchema({ name: 'Usage' })
export class TokenUsage {
  @ApiProperty() readonly prompt_tokens!: number;
  @ApiProperty() readonly completion_tokens!: number;
  @ApiProperty() readonly total_tokens!: number;
  @ApiNullable(Number, 'Null when a price is unknown.') readonly cost_usd!: number | null;
}

/** One call's usage as its provider reported it, before it is priced. */
export interface ReportedUsage extends TokenUsage {
  /** How many of the prompt's tokens were read from the provider's cache, or written to it. */
  readonly cache?: { readonly read: number; readonly written: number };
}

export const NO_USAGE: TokenUsage = {
  prompt_tokens: 0,
  completion_tokens: 0,
  total_tokens: 0,
  cost_usd: 0,
};

export function addUsage(a: TokenUsage, b: TokenUsage): TokenUsage {
  return {
    prompt_tokens: a.prompt_tokens + b.prompt_tokens,
    completion_tokens: a.completion_tokens + b.completion_tokens,
    total_tokens: a.total_tokens + b.total_tokens,
    cost_usd: a.cost_usd === null || b.cost_usd === null ? null : a.cost_usd + b.cost_usd,
  };
}
