import { ApiProperty } from '@nestjs/swagger';
import { SourcePassage } from '#agents/tools';
import { Usage } from '#ai/models';
import { ApiNullable } from '#platform/http';

export class ChatAction {
  @ApiProperty({ description: "The tool's name." }) type!: string;
  @ApiNullable('json') input: unknown;
  @ApiNullable('json', 'The start of what the model was given.') result: unknown;
  @ApiNullable(String) error!: string | null;
}

export class ChatStep {
  @ApiProperty() description!: string;
  @ApiProperty({ type: [ChatAction] }) actions!: ChatAction[];
}

export class ChatSource extends SourcePassage {
  @ApiProperty() readonly title!: string;
  @ApiProperty({ description: "The path of the file's download." }) readonly url!: string;
  @ApiProperty() readonly relevance_score!: number;
}

/** The same whether it is sent whole or put together from events. Ids travel in headers. */
export class ReplyView {
  @ApiProperty({ type: [ChatStep] }) steps!: ChatStep[];
  @ApiProperty() message!: string;
  @ApiProperty({ type: [ChatSource] }) sources!: ChatSource[];
  @ApiProperty({ type: [String] }) follow_up_questions!: string[];
}

export const MESSAGE_STATUSES = ['writing', 'completed', 'interrupted', 'failed'] as const;

export class MessageView {
  @ApiProperty() id!: number;
  @ApiNullable(Number) parent_id!: number | null;
  @ApiProperty({ enum: ['user', 'assistant'] }) role!: 'user' | 'assistant';
  @ApiProperty({ enum: MESSAGE_STATUSES }) status!: (typeof MESSAGE_STATUSES)[number];
  @ApiProperty() content!: string;
  @ApiNullable(Number) agent_id!: number | null;
  @ApiNullable(String) model!: string | null;
  @ApiProperty({ type: [ChatStep] }) steps!: ChatStep[];
  @ApiProperty({ type: [ChatSource] }) sources!: ChatSource[];
  @ApiProperty({ type: [String] }) follow_up_questions!: string[];
  @ApiNullable(Usage) usage!: Usage | null;
  @ApiProperty({ description: 'The model stopped at its token limit.' }) truncated!: boolean;
  @ApiNullable(String) error!: string | null;
  @ApiProperty() created_at!: Date;
}

/** Stored as it is, in `chat_messages.details`: add fields, rename none. */
export type MessageDetails = Partial<
  Pick<
    MessageView,
    'model' | 'steps' | 'sources' | 'follow_up_questions' | 'usage' | 'truncated' | 'error'
  >
>;

export type MessageRow = Pick<
  MessageView,
  'id' | 'parent_id' | 'role' | 'status' | 'content' | 'agent_id' | 'created_at'
> & {
  readonly details: MessageDetails;
};

export function messageView({ details, ...row }: MessageRow): MessageView {
  const none = {
    model: null,
    steps: [],
    sources: [],
    follow_up_questions: [],
    usage: null,
    truncated: false,
    error: null,
  };
  return { ...row, ...none, ...details };
}
