import { ApiSchema } from '@nestjs/swagger';
import { Field } from '#platform/http';

@ApiSchema({ name: 'InstallDto' })
export class InstallItemDto {
  @Field.id({ optional: true, description: 'The agent that gets a skill, tool, model or plugin.' })
  agent_id?: number;
}

@ApiSchema({ name: 'UpgradeDto' })
export class UpgradeInstallDto {
  @Field.boolean({ optional: true, description: 'Overwrite what has been edited in the copy.' })
  force = false;
}
