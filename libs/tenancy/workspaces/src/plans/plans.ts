import { ApiSchema } from '@nestjs/swagger';
import { Field } from '#platform/http';

function Limit(min = 0): PropertyDecorator {
  return Field.integer({ min, max: 1e15, optional: true, nullable: true });
}

/** Null is no limit. */
@ApiSchema({ name: 'Limits' })
export class PlanLimits {
  @Limit() max_agents!: number | null;
  @Limit() max_recipes!: number | null;
  @Limit() max_documents!: number | null;
  @Limit() max_members!: number | null;
  @Limit() max_api_keys!: number | null;
  @Limit() max_providers!: number | null;
  @Limit(1) requests_per_minute!: number | null;
  @Limit() monthly_tokens!: number | null;

  @Field.number({ min: 0, max: 1e12, optional: true, nullable: true })
  monthly_cost_usd!: number | null;
}

export const PLANS = {
  starter: {
    max_agents: 10,
    max_recipes: 10,
    max_documents: 100,
    max_members: 5,
    max_api_keys: 50,
    max_providers: 10,
    requests_per_minute: 600,
    monthly_tokens: 2_000_000,
    monthly_cost_usd: null,
  },
  unlimited: {
    max_agents: null,
    max_recipes: null,
    max_documents: null,
    max_members: null,
    max_api_keys: null,
    max_providers: null,
    requests_per_minute: null,
    monthly_tokens: null,
    monthly_cost_usd: null,
  },
} as const satisfies Record<string, PlanLimits>;

export type Plan = keyof typeof PLANS;

/** A workspace's plan, and the limits that the operator has set for it alone. */
export interface Subscription {
  readonly plan: Plan;
  readonly plan_limits: Partial<PlanLimits>;
}

export function effectiveLimits({ plan, plan_limits }: Subscription): PlanLimits {
  return { ...PLANS[plan], ...plan_limits };
}
