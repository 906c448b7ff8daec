import { ApiProperty, ApiSchema } from '@nestjs/swagger';
import type { ToolDefinition } from '#ai/models';
import { ApiNullable } from '#platform/http';

/** A passage that a model was shown. */
@ApiSchema({ name: 'Source' })
export class SourcePassage {
  @ApiProperty() readonly document_id!: number;
  @ApiProperty() readonly filename!: string;
  @ApiProperty() readonly chunk_index!: number;
  @ApiNullable(Number) readonly page!: number | null;
  @ApiProperty() readonly score!: number;
  @ApiProperty() readonly content!: string;
}

export interface ToolResult {
  /** What the model reads. */
  readonly content: string;
  readonly sources?: readonly SourcePassage[];
}

export interface ToolContext {
  readonly signal: AbortSignal;
  /** The same whenever this call is sent again, so that its receiver can tell a repeat. */
  readonly idempotencyKey?: string;
  /** Asks another agent, within the limits of the agent that calls the tool. */
  askAgent(agentId: number, input: string): Promise<ToolResult>;
}

export interface Tool extends ToolDefinition {
  /** An `ApiError` goes back to the model, which may then try again. */
  run(args: Record<string, unknown>, context: ToolContext): Promise<ToolResult>;
}
