import { type Role, ROLES } from '#platform/context';
import { Field } from '#platform/http';

export class CreateApiKeyDto {
  @Field.text({ min: 1, max: 200 })
  name!: string;

  @Field.oneOf(ROLES, { description: 'At most your own.' })
  role!: Role;

  @Field.text({
    min: 1,
    max: 200,
    list: { min: 1, max: 100 },
    optional: true,
    nullable: true,
    description:
      'Narrows the role to these, such as `agents:read`. Default: your own scopes. `mcp:write` also searches documents, and starts and reads runs. `mcp:connect` gives only what the other scopes allow.',
  })
  scopes?: string[] | null;

  @Field.time({ optional: true, nullable: true, description: 'Default: when your own key does.' })
  expires_at?: Date | null;
}
