import { ApiProperty, ApiSchema } from '@nestjs/swagger';
import { SourcePassage } from '#agents/tools';
import { TokenUsage } from '#ai/models';
import { ApiNullable } from '#platform/http';

@ApiSchema({ name: 'ChatAction' })
export class ChatToolCallView {
  @ApiProperty({ description: "The tool's name." }) type!: string;
  @ApiNullable('json') input: unknown;
  @ApiNullable('json', 'The start of what the model was given.') result: unknown;
  @ApiNullable(String) error!: string | null;
}

export class ChatStep {
  @ApiProperty() description!: string;
  @ApiProperty({ type: [ChatToolCallView] }) actions!: ChatToolCallView[];
}

export class ChatSource extends SourcePassage {
  @ApiProperty({ type: String, nullable: false, required: true }) declare readonly title: string;
  @ApiProperty({ description: "The path of the file's download." }) readonly url!: string;
  @ApiProperty() readonly relevance_score!: number;
}

/** The same whether it is sent whole or put together from events. Ids travel in headers. */
@ApiSchema({ name: 'ReplyView' })
export class ChatReplyView {
  @ApiProperty({ type: [ChatStep] }) steps!: ChatStep[];
  @ApiProperty() message!: string;
  @ApiProperty({ type: [ChatSource] }) sources!: ChatSource[];
  @ApiProperty({ type: [String] }) follow_up_questions!: string[];
  @ApiProperty({
    type: [String],
    required: false,
    description:
      'Set if the answer waits for these approvals. It goes on in the background once they are decided.',
  })
  pending_approvals?: string[];
}

export const MESSAGE_STATUSES = [
  'writing',
  'waiting',
  'completed',
  'interrupted',
  'failed',
] as const;

@ApiSchema({ name: 'MessageView' })
export class ChatMessageView {
  @ApiProperty() id!: number;
  @ApiNullable(Number) parent_id!: number | null;
  @ApiProperty({ enum: ['user', 'assistant'] }) role!: 'user' | 'assistant';
  @ApiProperty({ enum: MESSAGE_STATUSES }) status!: (typeof MESSAGE_STATUSES)[number];
  @ApiProperty() content!: string;
  @ApiNullable(Number) agent_id!: number | null;
  @ApiNullable(String) model!: string | null;
  @ApiNullable(String, "The model's reasoning, if it shows any.") reasoning!: string | null;
  @ApiProperty({ type: [ChatStep] }) steps!: ChatStep[];
  @ApiProperty({ type: [ChatSource] }) sources!: ChatSource[];
  @ApiProperty({ type: [String] }) follow_up_questions!: string[];
  @ApiProperty({ type: [String], required: false, description: 'Set while it is `waiting`.' })
  pending_approvals?: string[];
  @ApiNullable(TokenUsage) usage!: TokenUsage | null;
  @ApiProperty({ description: 'The model stopped at its token limit.' }) truncated!: boolean;
  @ApiNullable(String) error!: string | null;
  @ApiProperty() created_at!: Date;
}

/** Stored as it is, in `chat_messages.details`: add fields, rename none. */
export type MessageDetails = Partial<
  Pick<
    ChatMessageView,
    | 'model'
    | 'reasoning'
    | 'steps'
    | 'sources'
    | 'follow_up_questions'
    | 'pending_approvals'
    | 'usage'
    | 'truncated'
    | 'error'
  >
>;

export type MessageRow = Pick<
  ChatMessageView,
  'id' | 'parent_id' | 'role' | 'status' | 'content' | 'agent_id' | 'created_at'
> & {
  readonly details: MessageDetails;
};

export function messageView({ details, ...row }: MessageRow): ChatMessageView {
  const none = {
    model: null,
    reasoning: null,
    steps: [],
    sources: [],
    follow_up_questions: [],
    usage: null,
    truncated: false,
    error: null,
  };
  return { ...row, ...none, ...details };
}
