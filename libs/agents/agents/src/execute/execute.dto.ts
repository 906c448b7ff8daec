import { ApiProperty } from '@nestjs/swagger';
import { SourcePassage } from '#agents/tools';
import { TokenUsage } from '#ai/models';
import { Field } from '#platform/http';
import { ToolUse } from '../runtime/task.js';

export class ExecuteAgentDto {
  @Field.json({ description: 'A text. Any other value reaches the model as JSON.' })
  input: unknown;

  @Field.boolean({ optional: true, description: 'Events of the types `message`, then `result`.' })
  stream = false;
}

export class AgentAnswerView {
  @ApiProperty() output!: string;
  @ApiProperty({ type: [SourcePassage] }) sources!: SourcePassage[];
  @ApiProperty() usage!: TokenUsage;
  @ApiProperty() model!: string;
  @ApiProperty({ type: [ToolUse] }) tool_calls!: ToolUse[];
  @ApiProperty({ description: 'The model stopped at its token limit.' }) truncated!: boolean;
}
