import { ApiProperty } from '@nestjs/swagger';
import { ApiNullable, Field, IdPipe } from '#platform/http';
import type { Chat } from './chat.entity.js';

export const CHAT_ID = new IdPipe('chat');

export class ChatDto {
  @Field.id({
    optional: true,
    nullable: true,
    description: 'Without one, the router picks for each message.',
  })
  agent_id?: number | null;

  @Field.text({
    min: 1,
    max: 200,
    optional: true,
    description: 'Default: the start of the first message.',
  })
  title?: string;
}

export class ChatView {
  @ApiProperty() id!: number;
  @ApiNullable(String) title!: string | null;
  @ApiNullable(Number) agent_id!: number | null;
  @ApiProperty() created_by!: string;
  @ApiProperty() created_at!: Date;
  @ApiProperty() updated_at!: Date;
}

export function chatView({ id, title, agentId, createdBy, createdAt, updatedAt }: Chat): ChatView {
  return {
    id,
    title,
    agent_id: agentId,
    created_by: createdBy,
    created_at: createdAt,
    updated_at: updatedAt,
  };
}
