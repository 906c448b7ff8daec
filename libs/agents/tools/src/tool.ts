import { ApiProperty, ApiSchema } from '@nestjs/swagger';
import type { ToolDefinition } from '#ai/models';
import type { DocumentFilter, Metadata } from '#knowledge/documents';
import { ApiError, ApiNullable } from '#platform/http';

const LATER_TEXT = { type: String, nullable: true, required: false };

/** A passage that a model was shown. Those that the first release stored lack the optional fields. */
@ApiSchema({ name: 'Source' })
export class SourcePassage {
  @ApiProperty() readonly document_id!: number;
  @ApiProperty() readonly filename!: string;
  @ApiProperty(LATER_TEXT) readonly external_id?: string | null;
  @ApiProperty(LATER_TEXT) readonly title?: string | null;
  @ApiProperty(LATER_TEXT) readonly source_url?: string | null;
  @ApiProperty({ type: Object, required: false }) readonly metadata?: Metadata;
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

/** A tool's failure, for the model to read. Its `cause` says whether the call may be repeated. */
export class ToolCallError extends ApiError {
  constructor(override readonly cause: Error) {
    super('invalid_request', cause.message);
  }
}

export interface Tool extends ToolDefinition {
  /** The name by which an agent is given this tool alone, such as `mcp:crm/find`. */
  readonly fullName?: string;
  readonly requiresApproval?: boolean;
  readonly atMostOnce?: boolean;
  /** It only reads, and its caller needs to see it run, so the journal does not keep its calls. */
  readonly isRunOnReplay?: boolean;
  /** An `ApiError` goes back to the model, which may then try again. */
  run(args: Record<string, unknown>, context: ToolContext): Promise<ToolResult>;
  /** The same tool, held to those filters. Every tool that reaches documents must have it. */
  withDocumentFilters?(filters: readonly DocumentFilter[]): Tool;
}
