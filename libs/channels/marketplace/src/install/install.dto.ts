import { Field } from '#platform/http';

export class InstallDto {
  @Field.id({ optional: true, description: 'The agent that gets a skill, tool, model or plugin.' })
  agent_id?: number;
}

export class UpgradeDto {
  @Field.boolean({ optional: true, description: 'Overwrite what has been edited in the copy.' })
  force = false;
}
