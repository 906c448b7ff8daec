import { ApiSchema } from '@nestjs/swagger';
import { PortableAgent } from '#agents/agents';
import { MAX_AGENTS_IN_FILE, PortableRecipe, RecipeParts } from '#orchestration/recipes';
import { Field, validateDto } from '#platform/http';
import { parseJson, stringifyJson } from '#platform/json';

const WARNINGS = { min: 1, max: 1000, list: { max: 400 }, optional: true };

/** What is published: one agent, or a recipe with its agents. */
@ApiSchema({ name: 'Snapshot' })
export class ItemSnapshot extends RecipeParts {
  @Field.nested(PortableRecipe, { optional: true })
  recipe?: PortableRecipe;

  @Field.nested(PortableAgent, { list: { max: MAX_AGENTS_IN_FILE } })
  agents!: [PortableAgent, ...PortableAgent[]];

  @Field.text({ ...WARNINGS, description: 'What is left to do after an install.' })
  warnings: string[] = [];

  @Field.text({ ...WARNINGS, description: 'The same, for its schedule or trigger.' })
  schedule_warnings: string[] = [];
}

/** Refuses any field that is not declared, and fills in those that a later release has added. */
export function parseSnapshot(plain: object): ItemSnapshot {
  return validateDto(ItemSnapshot, parseJson(stringifyJson(plain)), 'content');
}

export interface Labels {
  readonly name: string;
  readonly description: string;
  readonly tags: string[];
}

export function labelsOf({ recipe, agents }: ItemSnapshot): Labels {
  const { name, description = '' } = recipe ?? agents[0];
  return {
    name,
    description,
    tags: [...new Set(agents.flatMap(({ tags = [] }) => tags))].slice(0, 50),
  };
}
