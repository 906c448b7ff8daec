import type { ReactNode } from 'react';
import { pretty } from '../api/json';
import type { Snapshot } from '../api/schema';
import { StepOutline } from '../recipes/steps/step-outline';
import { Quiet, Section } from '../ui/page';

export function Contents({ of }: { of: Snapshot | null }): ReactNode {
  if (!of) return null;
  const { recipe, agents, sub_recipes = [] } = of;
  const recipes = recipe ? [recipe, ...sub_recipes] : [];
  const httpTools = new Map(
    [of, ...agents].flatMap(({ http_tools = [] }) => http_tools).map((tool) => [tool.name, tool]),
  );
  return (
    <>
      {recipes.map(({ name, steps }, index) => (
        <Section key={index} title={index === 0 ? 'Steps' : `Steps of ${name}`}>
          <StepOutline
            steps={steps}
            agentName={(agentId) => agents.find(({ id }) => id === agentId)?.name}
            recipeName={(number) => recipes[Number(number) - 1]?.name}
          />
        </Section>
      ))}
      {agents.length > 0 && (
        <Section title="Agents">
          {agents.map(({ id, name, persona, tools = [] }) => (
            <div key={id}>
              <Quiet>{[name, ...tools].join(' · ')}</Quiet>
              <pre>{persona?.system_prompt ?? persona?.prompt_slug ?? 'No instructions.'}</pre>
            </div>
          ))}
        </Section>
      )}
      {httpTools.size > 0 && (
        <Section title="HTTP tools">
          {[...httpTools.values()].map(({ name, request }) => (
            <div key={name}>
              <Quiet>{name}</Quiet>
              <pre>
                {request.method} {request.url}
              </pre>
            </div>
          ))}
        </Section>
      )}
      <details>
        <summary>Everything in it</summary>
        <pre>{pretty(of)}</pre>
      </details>
    </>
  );
}
