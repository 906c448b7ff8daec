import { Module } from '@nestjs/common';
import { AgentsModule } from '#agents/agents';
import { ModelsModule } from '#ai/models';
import { PromptsModule } from '#ai/prompts';
import { DocumentsModule } from '#knowledge/documents';
import { RetrievalModule } from '#knowledge/retrieval';
import { QueueModule } from '#platform/queue';
import { ChatsController } from './chats.controller.js';
import { Chats } from './chats.js';
import { ChatFilesController } from './files/chat-files.controller.js';
import { ChatFiles } from './files/chat-files.js';
import { FileContext } from './files/file-context.js';
import { ResumableUploadsController } from './files/resumable-uploads.controller.js';
import { ResumableUploads } from './files/resumable-uploads.js';
import { ChatMessages } from './messages/chat-messages.js';
import { FollowUps } from './messages/follow-ups.js';
import { MessagesController } from './messages/messages.controller.js';
import { Replies } from './messages/replies.js';

@Module({
  imports: [
    AgentsModule,
    DocumentsModule,
    ModelsModule,
    PromptsModule,
    QueueModule,
    RetrievalModule,
  ],
  controllers: [
    ChatsController,
    ChatFilesController,
    MessagesController,
    ResumableUploadsController,
  ],
  providers: [ChatFiles, ChatMessages, Chats, FileContext, FollowUps, Replies, ResumableUploads],
})
export class ChatsModule {}
