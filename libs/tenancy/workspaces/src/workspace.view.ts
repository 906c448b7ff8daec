import { ApiProperty } from '@nestjs/swagger';
import { ROLES } from '#platform/context';
import { ApiNullable } from '#platform/http';
import { effectiveLimits, PlanLimits } from './plans/plans.js';
import { WorkspaceSettings } from './workspace-settings.js';
import type { Workspace } from './workspace.entity.js';

export class WorkspaceView {
  @ApiProperty() id!: string;
  @ApiProperty() name!: string;
  @ApiProperty() slug!: string;
  @ApiProperty() plan!: string;
  @ApiProperty({ description: 'Those in force. Null is no limit.' }) plan_limits!: PlanLimits;
  @ApiProperty() settings!: WorkspaceSettings;
  @ApiProperty() is_personal!: boolean;
  @ApiNullable(String) clerk_org_id!: string | null;
  @ApiProperty() suspended!: boolean;
  @ApiProperty() created_at!: Date;
}

export class NewWorkspaceView {
  @ApiProperty() workspace!: WorkspaceView;
  @ApiProperty({ description: "An owner's key. It is shown only this once." }) api_key!: string;
}

export class OwnWorkspaceView extends WorkspaceView {
  @ApiProperty({ enum: ROLES, description: "The caller's." }) role!: string;
}

export class CurrentWorkspaceView extends OwnWorkspaceView {
  @ApiProperty({ description: 'It has no agent yet.' }) is_new_workspace!: boolean;
  @ApiProperty({ description: 'The caller, as the audit log names them.' }) actor!: string;
  @ApiProperty() is_platform_admin!: boolean;
}

export function workspaceView(workspace: Workspace): WorkspaceView {
  const { id, name, slug, plan, settings } = workspace;
  return {
    id,
    name,
    slug,
    plan,
    plan_limits: effectiveLimits({ plan, plan_limits: workspace.planLimits }),
    settings,
    is_personal: workspace.clerkUserId !== null,
    clerk_org_id: workspace.clerkOrgId,
    suspended: workspace.suspendedAt !== null,
    created_at: workspace.createdAt,
  };
}
