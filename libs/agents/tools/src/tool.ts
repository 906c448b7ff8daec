import { ApiProperty, ApiSchema } from '@nestjs/swagger';
import type { ToolDefinition } from '#ai/models';
import type { DocumentFilter, Metadata } from '#knowledge/documents';
import { ApiNullable } from '#platform/http';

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
  /** Asks another agent, within the limits of the agent that calls the tool. */
  askAgent(agentId: number, input: string): Promise<ToolResult>;
}

export interface Tool extends ToolDefinition {
  /** An `ApiError` goes back to the model, which may then try again. */
  run(args: Record<string, unknown>, context: ToolContext): Promise<ToolResult>;
  /** The same tool, held to those filters. Every tool that reaches documents must have it. */
  withDocumentFilters?(filters: readonly DocumentFilter[]): Tool;
}
