import { Button, Group, Stack, Stepper } from '@mantine/core';
import { useWindowEvent } from '@mantine/hooks';
import { useMutation } from '@tanstack/react-query';
import { type ReactNode, useMemo, useRef, useState } from 'react';
import { Link, useLocation } from 'wouter';
import { api } from '../../api/client';
import { refresh, useApi } from '../../api/queries';
import { Refusal } from '../../api/refusal';
import type { RecipeView, SavedRecipeView } from '../../api/schema';
import { useWorkspace } from '../../shell/session';
import { Action } from '../../ui/action';
import { counted } from '../../ui/format';
import { Page, useId } from '../../ui/page';
import { Loaded, Notice, Warnings } from '../../ui/states';
import { flattenDrafts } from '../steps/step-draft';
import { Basics } from './basics';
import { type Draft, draftOf, recipeOf } from './draft';
import { Preview } from './preview';
import { Schedule } from './schedule';
import { Settings } from './settings';
import { Steps } from './steps';

/** Each with the start of the fields that it holds. */
const STAGES = [
  { label: 'Basics', holds: /^(name|description|inputs|outputs|labels)/ },
  { label: 'Steps', holds: /^steps/ },
  { label: 'Execution', holds: /^execution_config/ },
  { label: 'Schedule', holds: /^schedule_config/ },
];

/** So that a look at another page, such as an agent's, loses nothing. */
const unsaved = new Map<string, Partial<Draft>>();

/** The last save that had warnings, by the same key. A new recipe's outlives its change of address. */
const warned = new Map<string, SavedRecipeView>();

function addressOf({ id, webhook_url }: RecipeView): string {
  return `/recipes/${id}${webhook_url ? '/trigger' : ''}`;
}

function Editor({ recipe }: { recipe?: RecipeView }): ReactNode {
  const [, navigate] = useLocation();
  const workspace = useWorkspace();
  const draftKey = `${workspace.id} ${recipe?.id ?? 'new'}`;
  const lastSave = warned.get(draftKey);
  const warnings = lastSave?.version === recipe?.version ? lastSave?.warnings : undefined;
  // Only the stages that have been edited are kept, so the others follow what is saved.
  const [edits, setEdits] = useState(unsaved.get(draftKey));
  const draft = { ...useMemo(() => draftOf(recipe, warnings), [recipe, warnings]), ...edits };
  const [stage, setStage] = useState(warnings ? 1 : 0);
  const form = useRef<HTMLFormElement>(null);
  useWindowEvent('beforeunload', (event) => {
    if (edits) event.preventDefault();
  });
  const save = useMutation({
    mutationFn: () => {
      const body = recipeOf(draft);
      return recipe
        ? api('PUT /api/workflow-recipes/{id}', { id: recipe.id, body })
        : api('POST /api/workflow-recipes', { body });
    },
    onSuccess: async (saved) => {
      const savedKey = `${workspace.id} ${saved.id}`;
      const hasWarnings = saved.warnings.length > 0;
      unsaved.delete(draftKey);
      if (hasWarnings) warned.set(savedKey, saved);
      else warned.delete(savedKey);
      await refresh();
      if (hasWarnings) {
        setEdits(undefined);
        setStage(1);
        scrollTo(0, 0);
        navigate(`/recipes/${saved.id}/edit`, { replace: true });
      } else navigate(addressOf(saved));
    },
    onError: (error) => {
      const fields = Object.keys(error instanceof Refusal ? error.fields : {});
      const atFault = STAGES.findIndex(({ holds }) => fields.some((field) => holds.test(field)));
      if (atFault >= 0) setStage(atFault);
    },
  });
  const part = {
    draft,
    error: save.error,
    change: (changes: Partial<Draft>) => {
      const changed = { ...edits, ...changes };
      unsaved.set(draftKey, changed);
      setEdits(changed);
    },
  };
  const discard = (): void => {
    unsaved.delete(draftKey);
    setEdits(undefined);
    setStage(0);
    save.reset();
  };
  const marked = flattenDrafts(draft.steps)
    .filter((step) => step.warnings.length > 0)
    .map(({ typed }) => typed.step_id);
  const isLast = stage === STAGES.length - 1;
  const goTo = (next: number): void => {
    if (next < stage || form.current?.reportValidity()) setStage(next);
  };
  return (
    <Page
      title={recipe ? `Edit ${recipe.name}` : 'New recipe'}
      actions={
        edits && (
          <Action
            confirm="What you have entered here is lost."
            run={() => Promise.resolve().then(discard)}
          >
            Discard
          </Action>
        )
      }
    >
      <div className="split">
        <form
          ref={form}
          onSubmit={(event) => {
            event.preventDefault();
            if (isLast) save.mutate();
            else setStage(stage + 1);
          }}
        >
          <Stack>
            <Stepper className="stages" wrap={false} active={stage} onStepClick={goTo} size="xs">
              {STAGES.map(({ label }) => (
                <Stepper.Step key={label} label={label} />
              ))}
            </Stepper>
            {recipe && warnings && (
              <>
                <Notice tone="wait">
                  Saved as version {recipe.version}, with {counted(warnings.length, 'warning')}.
                  Mend {marked.join(', ') || 'it'}, or{' '}
                  <Link href={addressOf(recipe)} onClick={() => warned.delete(draftKey)}>
                    leave it as it is
                  </Link>
                  .
                </Notice>
                <Warnings
                  of={warnings
                    .filter(({ param }) => !param.startsWith('steps['))
                    .map(({ message }) => message)}
                />
              </>
            )}
            {stage === 0 && <Basics {...part} />}
            {stage === 1 && <Steps {...part} />}
            {stage === 2 && <Settings {...part} />}
            {stage === 3 && <Schedule {...part} webhookUrl={recipe?.webhook_url} />}
            {save.error && <Notice tone="bad">Not saved. {save.error.message}</Notice>}
            <Group gap="xs">
              {stage > 0 && (
                <Button variant="default" onClick={() => goTo(stage - 1)}>
                  Back
                </Button>
              )}
              <Button type="submit" loading={isLast && save.isPending}>
                {isLast ? 'Save recipe' : 'Next'}
              </Button>
              {!isLast && (recipe ?? save.error) && (
                <Button
                  variant="default"
                  ml="auto"
                  loading={save.isPending}
                  onClick={() => save.mutate()}
                >
                  Save recipe
                </Button>
              )}
            </Group>
          </Stack>
        </form>
        <Preview draft={draft} />
      </div>
    </Page>
  );
}

export default function Wizard(): ReactNode {
  const id = useId();
  const recipe = useApi('GET /api/workflow-recipes/{id}', { id }, { enabled: id !== '' });
  return id ? <Loaded query={recipe}>{(saved) => <Editor recipe={saved} />}</Loaded> : <Editor />;
}
