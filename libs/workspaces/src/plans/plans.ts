/** Null is no limit. */
export interface Limits {
  readonly max_agents: number | null;
  readonly max_recipes: number | null;
  readonly max_documents: number | null;
}

export const PLANS = {
  starter: { max_agents: 10, max_recipes: 10, max_documents: 100 },
  unlimited: { max_agents: null, max_recipes: null, max_documents: null },
} as const satisfies Record<string, Limits>;

export type Plan = keyof typeof PLANS;
