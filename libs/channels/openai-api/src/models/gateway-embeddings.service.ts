import { Injectable } from '@nestjs/common';
import { ApiSchema } from '@nestjs/swagger';
import { EmbeddingsService } from '#ai/models';
import { Field, invalidRequest } from '#platform/http';
import type { AdmittedCall } from '../admission/tier-admission.service.js';
import { resolveModel } from '../chat/completion-dispatcher.service.js';

const MAX_INPUTS = 2048;

@ApiSchema({ name: 'EmbeddingFields' })
export class EmbeddingRequestDto {
  @Field.text({ min: 1, max: 220, optional: true }) model?: string;
  @Field.json({ description: 'A text or a list of tokens, or up to 2,048 of either.' })
  input: unknown;
  @Field.integer({ min: 1, max: 65_536, optional: true }) dimensions?: number;
  @Field.oneOf(['float', 'base64'], { optional: true }) encoding_format = 'float';
}

function isInput(value: unknown): value is string | number[] {
  if (typeof value === 'string') return value !== '';
  return Array.isArray(value) && value.length > 0 && value.every(Number.isInteger);
}

@Injectable()
export class GatewayEmbeddingsService {
  constructor(private readonly embeddings: EmbeddingsService) {}

  async create(
    { model: named, input: given, dimensions, encoding_format }: EmbeddingRequestDto,
    call: AdmittedCall,
  ): Promise<object> {
    const model = resolveModel(call.gateway, named);
    if (model.startsWith('agent:'))
      throw invalidRequest('model', 'must be an embedding model, not an agent');
    const input: unknown = isInput(given) ? [given] : given;
    if (
      !Array.isArray(input) ||
      input.length === 0 ||
      input.length > MAX_INPUTS ||
      !input.every(isInput)
    ) {
      throw invalidRequest(
        'input',
        `must be a text or a list of tokens, or 1 to ${MAX_INPUTS} of them, and none empty`,
      );
    }
    const vectors = await this.embeddings.embed({ model, input, dimensions }, call);
    // Not every provider knows base64, which the official client asks for.
    const encoded = (vector: number[]): number[] | string =>
      encoding_format === 'base64'
        ? Buffer.from(Float32Array.from(vector).buffer).toString('base64')
        : vector;
    const { prompt_tokens, total_tokens } = call.meter.total;
    const data = vectors.map((vector, index) => ({
      object: 'embedding',
      index,
      embedding: encoded(vector),
    }));
    return { object: 'list', data, model, usage: { prompt_tokens, total_tokens } };
  }
}
