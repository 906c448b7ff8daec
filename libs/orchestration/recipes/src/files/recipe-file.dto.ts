import { PortableAgent } from '#agents/agents';
import { HttpToolDto } from '#agents/tools';
import { Field } from '#platform/http';
import { PortableRecipe } from '../recipe.dto.js';

export const FORMAT = { format: 'galley.recipe', format_version: 1 };

export const MAX_SUB_RECIPES = 20;
export const MAX_AGENTS_IN_FILE = 200;

/** What travels with a recipe besides its agents. */
export class RecipeParts {
  @Field.nested(PortableRecipe, {
    list: { max: MAX_SUB_RECIPES },
    optional: true,
    description:
      'The recipes that it calls. A `recipe` step names them by number, from 2. 1 is the recipe itself.',
  })
  sub_recipes?: PortableRecipe[];

  @Field.nested(HttpToolDto, {
    list: { max: 200 },
    optional: true,
    description: 'Those that its `tool` steps call.',
  })
  http_tools?: HttpToolDto[];
}

/** A recipe with its agents, as one JSON file. A step's `agent_id` is the `id` of one of them. */
export class RecipeFile extends RecipeParts {
  @Field.oneOf([FORMAT.format])
  format!: string;

  @Field.integer({ min: 1, max: FORMAT.format_version })
  format_version!: number;

  @Field.nested(PortableRecipe)
  recipe!: PortableRecipe;

  @Field.nested(PortableAgent, { list: { max: MAX_AGENTS_IN_FILE } })
  agents!: PortableAgent[];

  @Field.text({
    min: 1,
    max: 1000,
    list: { max: 400 },
    optional: true,
    description: 'What did not travel, and is left to do after an import.',
  })
  warnings: string[] = [];
}

export type RecipeContents = Pick<RecipeFile, 'recipe' | 'agents' | keyof RecipeParts>;
