import { Field, notFound, validateDto } from '#platform/http';
import type { Tool } from '../tool.js';
import type { SkillView } from './skill.dto.js';
import type { SkillsService } from './skills.service.js';

const NAME = 'read_skill_file';

class ReadSkillFileArguments {
  @Field.text({ min: 1, max: 64 }) skill!: string;
  @Field.text({ min: 1, max: 1000 }) path!: string;
}

export function skillInstructions({ id, description, instructions, files }: SkillView): string {
  const listing = files.length > 0 && `Its files, which ${NAME} reads: ${files.join(', ')}`;
  return [`# Skill: ${id}`, description, instructions, listing].filter(Boolean).join('\n\n');
}

/** A skill's other files cost tokens only when the model asks for them. */
export function skillFileTool(held: readonly SkillView[], skills: SkillsService): Tool {
  const ids = held.map(({ id }) => id);
  return {
    name: NAME,
    description: 'Reads a file that belongs to one of your skills.',
    parameters: {
      type: 'object',
      required: ['skill', 'path'],
      properties: { skill: { type: 'string', enum: ids }, path: { type: 'string' } },
    },
    async run(args) {
      const { skill, path } = validateDto(ReadSkillFileArguments, args);
      const content = ids.includes(skill)
        ? await skills.readFile(skill, path.replace(/^\.\//, ''))
        : undefined;
      if (content === undefined) throw notFound(`file in the skill ${skill} named`, path);
      return { content };
    },
  };
}
