import type { ReactNode } from 'react';
import { pretty } from '../api/json';
import type { Snapshot } from '../api/schema';
import { Quiet, Section } from '../ui/page';

export function Contents({ of }: { of: Snapshot | null }): ReactNode {
  if (!of) return null;
  const { recipe, agents } = of;
  return (
    <>
      {recipe && (
        <Section title="Steps">
          {recipe.steps.map(({ step_id, agent_id, prompt_template }) => (
            <div key={step_id}>
              <Quiet>
                {step_id} · {agents.find(({ id }) => id === agent_id)?.name}
              </Quiet>
              <pre>{prompt_template}</pre>
            </div>
          ))}
        </Section>
      )}
      <Section title="Agents">
        {agents.map(({ id, name, persona, tools = [] }) => (
          <div key={id}>
            <Quiet>{[name, ...tools].join(' · ')}</Quiet>
            <pre>{persona?.system_prompt ?? persona?.prompt_slug ?? 'No instructions.'}</pre>
          </div>
        ))}
      </Section>
      <details>
        <summary>Everything in it</summary>
        <pre>{pretty(of)}</pre>
      </details>
    </>
  );
}
