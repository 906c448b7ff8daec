import { ApiSchema } from '@nestjs/swagger';
import { Field, PageQuery } from '#platform/http';
import { type Plan, PlanLimits, PLANS } from './plans/plans.js';
import { WorkspaceSettings } from './workspace-settings.js';

const NAME = { min: 1, max: 200 };

export class CreateWorkspaceDto {
  @Field.text(NAME)
  name!: string;

  @Field.oneOf(Object.keys(PLANS), { optional: true, description: 'Default: `unlimited`.' })
  plan: Plan = 'unlimited';

  @Field.nested(PlanLimits, { optional: true, description: "Where they differ from the plan's." })
  plan_limits?: Partial<PlanLimits>;
}

export class UpdateWorkspaceDto {
  @Field.text({ ...NAME, optional: true })
  name?: string;

  @Field.nested(WorkspaceSettings, { optional: true, description: 'Changes those that it has.' })
  settings?: WorkspaceSettings;
}

@ApiSchema({ name: 'AdministerWorkspaceDto' })
export class AdminUpdateWorkspaceDto {
  @Field.text({ ...NAME, optional: true })
  name?: string;

  @Field.oneOf(Object.keys(PLANS), { optional: true })
  plan?: Plan;

  @Field.nested(PlanLimits, {
    optional: true,
    nullable: true,
    description: "Changes the limits that it has. Null goes back to the plan's.",
  })
  plan_limits?: Partial<PlanLimits> | null;

  @Field.boolean({ optional: true })
  suspended?: boolean;
}

@ApiSchema({ name: 'SearchQuery' })
export class ListWorkspacesQuery extends PageQuery {
  @Field.text({ min: 0, max: 200, optional: true })
  search?: string;
}
