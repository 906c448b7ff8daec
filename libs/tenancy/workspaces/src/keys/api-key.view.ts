import { ApiProperty, ApiSchema } from '@nestjs/swagger';
import { ROLES } from '#platform/context';
import { ApiNullable } from '#platform/http';
import type { ApiKey } from './api-key.entity.js';

export class ApiKeyView {
  @ApiProperty() id!: number;
  @ApiProperty() name!: string;
  @ApiProperty({ enum: ROLES }) role!: string;
  @ApiProperty({ description: 'How the key starts.' }) prefix!: string;
  @ApiProperty({ type: [String], nullable: true }) scopes!: string[] | null;
  @ApiNullable(String, 'The member whom it never outranks or outlasts.') user_id!: string | null;
  @ApiNullable(Date) expires_at!: Date | null;
  @ApiNullable(Date, 'To the minute.') last_used_at!: Date | null;
  @ApiNullable(Date) revoked_at!: Date | null;
  @ApiProperty() created_at!: Date;
}

export class NewApiKeyView extends ApiKeyView {
  @ApiProperty({ description: 'It is shown only this once.' }) key!: string;
}

@ApiSchema({ name: 'ScopesView' })
export class ApiKeyScopesView {
  @ApiProperty({ type: [String] }) scopes!: string[];
}

export function apiKeyView(key: ApiKey): ApiKeyView {
  return {
    id: key.id,
    name: key.name,
    role: key.role,
    prefix: key.prefix,
    scopes: key.scopes,
    user_id: key.userId,
    expires_at: key.expiresAt,
    last_used_at: key.lastUsedAt,
    revoked_at: key.revokedAt,
    created_at: key.createdAt,
  };
}
