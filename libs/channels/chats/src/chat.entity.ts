import { Column, Entity } from 'typeorm';
import { TenantEntity } from '#platform/database';

@Entity('chats')
export class Chat extends TenantEntity {
  @Column('text') title!: string | null;
  @Column('integer') agentId!: number | null;
  @Column('text') createdBy!: string;
}

/** A chat's files are documents that only this collection shows. */
export function collectionOf(chatId: number): string {
  return `chat:${chatId}`;
}
