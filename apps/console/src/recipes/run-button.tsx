import type { ReactNode } from 'react';
import { useLocation } from 'wouter';
import { api } from '../api/client';
import { type Json, jsonAt, pretty } from '../api/json';
import type { RecipeView } from '../api/schema';
import { FormButton } from '../ui/form';
import { defaultsOf, fieldsOf, inputNamedIn, inputOf, propertiesOf } from './input-schema';

export function RunButton({
  recipe,
  primary,
}: {
  recipe: RecipeView;
  primary?: boolean;
}): ReactNode {
  const [, navigate] = useLocation();
  const { id, inputs, name } = recipe;
  const start = async (input_data: Json | undefined): Promise<void> => {
    const run = await api('POST /api/workflow-recipes/{id}/execute', { id, body: { input_data } });
    navigate(`/runs/${run.execution_id}`);
  };
  const shared = { label: 'Run', title: `Run ${name}`, submitLabel: 'Start the run', primary };
  if (inputs && propertiesOf(inputs).length > 0) {
    return (
      <FormButton
        {...shared}
        prefix="input_data."
        initial={defaultsOf(inputs)}
        fields={fieldsOf(inputs)}
        submit={(typed) => start(inputOf(inputs, typed))}
      />
    );
  }
  const readInput = (text: string): Json | undefined =>
    /^\s*([[{]|$)/.test(text) ? jsonAt('input_data', text) : text;
  return (
    <FormButton
      {...shared}
      initial={{ input_data: pretty(inputNamedIn(recipe.steps)) }}
      fields={[{ name: 'input_data', label: 'Input', kind: 'long', hint: 'Plain text, or JSON.' }]}
      submit={({ input_data }) => start(readInput(input_data))}
    />
  );
}
