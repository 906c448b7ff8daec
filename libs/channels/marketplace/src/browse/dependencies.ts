import type { ItemSnapshot } from '../item-snapshot.js';
import type { MarketplaceItemDependencies } from './item.view.js';

export const NO_DEPENDENCIES: MarketplaceItemDependencies = {
  agents: [],
  models: [],
  tools: [],
  skills: [],
  prompts: [],
  apps: [],
  setup: [],
};

function distinct(names: readonly (string | null | undefined)[]): string[] {
  return [...new Set(names.flatMap((name) => name ?? []))];
}

export function dependenciesOf({
  recipe,
  agents,
  warnings,
  schedule_warnings,
}: ItemSnapshot): MarketplaceItemDependencies {
  return {
    agents: agents.map(({ name }) => name),
    models: distinct(agents.map(({ model_config }) => model_config?.model)),
    tools: distinct(agents.flatMap(({ tools }) => tools)),
    skills: distinct(agents.flatMap(({ skills }) => skills)),
    prompts: distinct(agents.map(({ persona }) => persona?.prompt_slug)),
    apps: distinct([recipe?.schedule_config?.trigger_config?.app]),
    setup: [...warnings, ...schedule_warnings],
  };
}
