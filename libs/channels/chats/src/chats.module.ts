import { Module } from '@nestjs/common';
import { AgentsModule } from '#agents/agents';
import { ApprovalsModule } from '#agents/approvals';
import { ModelsModule } from '#ai/models';
import { PromptsModule } from '#ai/prompts';
import { DocumentsModule } from '#knowledge/documents';
import { RetrievalModule } from '#knowledge/retrieval';
import { QueueModule } from '#platform/queue';
import { ChatsController } from './chats.controller.js';
import { ChatsService } from './chats.service.js';
import { ChatFileContextService } from './files/chat-file-context.service.js';
import { ChatFilesController } from './files/chat-files.controller.js';
import { ChatFilesService } from './files/chat-files.service.js';
import { ChatPicturesService } from './files/chat-pictures.service.js';
import { ResumableUploadsController } from './files/resumable-uploads.controller.js';
import { ResumableUploadsService } from './files/resumable-uploads.service.js';
import { ChatMessagesController } from './messages/chat-messages.controller.js';
import { ChatMessagesRepository } from './messages/chat-messages.repository.js';
import { ChatReplyService } from './messages/chat-reply.service.js';
import { FollowUpQuestionsService } from './messages/follow-up-questions.service.js';
import { SuspendedAnswerProcessor } from './messages/suspended-answer.processor.js';
import { SuspendedAnswerRepository } from './messages/suspended-answer.repository.js';

@Module({
  imports: [
    ApprovalsModule,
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
    ChatMessagesController,
    ResumableUploadsController,
  ],
  providers: [
    SuspendedAnswerProcessor,
    SuspendedAnswerRepository,
    ChatFilesService,
    ChatMessagesRepository,
    ChatsService,
    ChatFileContextService,
    ChatPicturesService,
    FollowUpQuestionsService,
    ChatReplyService,
    ResumableUploadsService,
  ],
})
export class ChatsModule {}
