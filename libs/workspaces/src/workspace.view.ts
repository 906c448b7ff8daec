import { ApiProperty } from '@nestjs/swagger';
import { type Limits, PLANS } from './plans/plans.js';
import type { Workspace } from './workspace.entity.js';

export class WorkspaceView {
  @ApiProperty() id!: string;
  @ApiProperty() name!: string;
  @ApiProperty() slug!: string;
  @ApiProperty() plan!: string;
  @ApiProperty({ type: Object }) plan_limits!: Limits;
  @ApiProperty() created_at!: Date;
}

export class NewWorkspaceView {
  @ApiProperty() workspace!: WorkspaceView;
  @ApiProperty({ description: "An owner's key. It is shown only this once." }) api_key!: string;
}

export function workspaceView({ id, name, slug, plan, createdAt }: Workspace): WorkspaceView {
  return { id, name, slug, plan, plan_limits: PLANS[plan], created_at: createdAt };
}
