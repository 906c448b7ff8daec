import { Field } from '#http';
import { type Plan, PLANS } from './plans/plans.js';

export class CreateWorkspaceDto {
  @Field.text({ min: 1, max: 200 })
  name!: string;

  @Field.oneOf(Object.keys(PLANS), { optional: true, description: 'Default: `unlimited`.' })
  plan: Plan = 'unlimited';
}
