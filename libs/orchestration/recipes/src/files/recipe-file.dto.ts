import { PortableAgent } from '#agents/agents';
import { Field } from '#platform/http';
import { MAX_STEPS } from '../definition/definition.dto.js';
import { PortableRecipe } from '../recipe.dto.js';

export const FORMAT = { format: 'galley.recipe', format_version: 1 };

/** A recipe with its agents, as one JSON file. A step's `agent_id` is the `id` of one of them. */
export class RecipeFile {
  @Field.oneOf([FORMAT.format])
  format!: string;

  @Field.integer({ min: 1, max: FORMAT.format_version })
  format_version!: number;

  @Field.nested(PortableRecipe)
  recipe!: PortableRecipe;

  @Field.nested(PortableAgent, { list: { min: 1, max: MAX_STEPS } })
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
