import { Button, Stack } from '@mantine/core';
import type { ReactNode } from 'react';
import { Link, useLocation } from 'wouter';
import { api, download } from '../api/client';
import { pretty } from '../api/json';
import { useApi } from '../api/queries';
import type { RecipeView } from '../api/schema';
import { RunList } from '../runs/run-list';
import { useMay } from '../shell/session';
import { Action } from '../ui/action';
import { duration, sentence } from '../ui/format';
import { List } from '../ui/list';
import { Facts, Page, Section, Tabs, Time, useId } from '../ui/page';
import { Loaded, Warnings } from '../ui/states';
import { RunButton } from './run-button';
import { StepGraph } from './step-graph';
import { stepDraftsOf } from './steps/step-draft';
import { Suggestions } from './suggestions';
import { Trigger } from './trigger';

function Summary({ recipe }: { recipe: RecipeView }): ReactNode {
  return (
    <div className="split">
      <Stack>
        <RunList recipeId={recipe.id} />
      </Stack>
      <Stack>
        <Section boxed title="Steps">
          <StepGraph steps={stepDraftsOf(recipe.steps)} mode={recipe.execution_config.mode} />
          <Facts
            of={{
              Version: recipe.version,
              Complexity: `${sentence(recipe.complexity_level)} (${recipe.complexity_score})`,
              'Time limit, without waits': duration(recipe.max_duration_seconds * 1000),
            }}
          />
        </Section>
        <Suggestions recipeId={recipe.id} />
      </Stack>
    </div>
  );
}

export default function Recipe(): ReactNode {
  const id = useId();
  const [, navigate] = useLocation();
  const mayEdit = useMay('editor');
  const versions = (
    <List
      route="GET /api/workflow-recipes/{id}/versions"
      request={{ id }}
      empty="No versions."
      columns={{
        Version: ({ version }) => version,
        Saved: ({ created_at }) => <Time at={created_at} />,
        Steps: ({ steps }) => (
          <details>
            <summary>{steps.map(({ step_id }) => step_id).join(', ')}</summary>
            <pre>{pretty(steps)}</pre>
          </details>
        ),
      }}
    />
  );
  return (
    <Loaded query={useApi('GET /api/workflow-recipes/{id}', { id })}>
      {(recipe) => (
        <Page
          title={recipe.name}
          about={recipe.description}
          actions={
            <>
              <Action
                needs="viewer"
                run={() =>
                  download(
                    'GET /api/workflow-recipes/{id}/export',
                    { id },
                    `${recipe.template_id}.json`,
                  )
                }
              >
                Export
              </Action>
              {mayEdit && !recipe.is_system && (
                <>
                  <Action
                    confirm={`${recipe.name} will never start again. Its runs stay.`}
                    run={() =>
                      api('DELETE /api/workflow-recipes/{id}', { id }).then(() =>
                        navigate('/recipes'),
                      )
                    }
                  >
                    Delete
                  </Action>
                  <Button component={Link} href={`/recipes/${id}/edit`} size="xs" variant="default">
                    Edit
                  </Button>
                </>
              )}
              <RunButton recipe={recipe} primary />
            </>
          }
        >
          <Warnings of={recipe.schedule_warnings} />
          <Tabs
            base={`/recipes/${id}`}
            tabs={[
              ['runs', 'Runs', <Summary recipe={recipe} />],
              ['trigger', 'Trigger', <Trigger recipe={recipe} />],
              ['versions', 'Versions', versions],
            ]}
          />
        </Page>
      )}
    </Loaded>
  );
}
