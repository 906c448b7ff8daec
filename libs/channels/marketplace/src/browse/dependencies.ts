import { HttpRequestDto, RequestTemplate } from '#integrations/http-requests';
import { flattenSteps } from '#orchestration/recipes';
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

/** Tells whoever installs an item where it will send their data, and which secrets it needs. */
function describeRequests(requests: readonly HttpRequestDto[]): string[] {
  return distinct(
    requests.map((request) => {
      const { origin, secrets } = new RequestTemplate(request, 'request', (expression) =>
        request.url.trim() === `{${expression}}` ? {} : undefined,
      );
      const names = [...secrets.keys()].join(' and ');
      return `It sends requests to ${origin?.host ?? 'an address that it is given'}${names && `, with the secret ${names}`}.`;
    }),
  );
}

export function dependenciesOf({
  recipe,
  sub_recipes = [],
  http_tools = [],
  agents,
  warnings,
  schedule_warnings,
}: ItemSnapshot): MarketplaceItemDependencies {
  const steps = flattenSteps([recipe, ...sub_recipes].flatMap((each) => each?.steps ?? []));
  const callers = [
    ...steps.filter((step) => step.kind === 'http'),
    ...http_tools,
    ...agents.flatMap((agent) => agent.http_tools ?? []),
  ];
  const requests = callers.map(({ request }) => request);
  return {
    agents: agents.map(({ name }) => name),
    models: distinct(agents.map(({ model_config }) => model_config?.model)),
    tools: distinct([
      ...agents.flatMap(({ tools }) => tools),
      ...steps.map((step) => (step.kind === 'tool' ? step.tool : null)),
    ]),
    skills: distinct(agents.flatMap(({ skills }) => skills)),
    prompts: distinct(agents.map(({ persona }) => persona?.prompt_slug)),
    apps: distinct([recipe?.schedule_config?.trigger_config?.app]),
    setup: [...warnings, ...schedule_warnings, ...describeRequests(requests)],
  };
}
