import { currentWorkspaceId } from '#platform/context';
import { instrument } from '#platform/observability';
import { OFFLINE } from './offline/offline-model.js';
import type { TokenUsage } from './usage/token-usage.js';

/** One call to a provider, as OpenTelemetry's conventions for generative AI describe it. */
export function instrumentModelCall<T>(
  operation: 'chat' | 'embeddings' | 'rerank',
  model: string,
  usageOf: (answer: T) => TokenUsage,
  call: () => Promise<T>,
): Promise<T> {
  return instrument(
    () => ({
      kind: 'model',
      name: `${operation} ${model}`,
      attributes: {
        'gen_ai.operation.name': operation,
        // The conventions ask for the protocol that is spoken, whoever serves it.
        'gen_ai.provider.name': model === OFFLINE ? 'galley' : 'openai',
        'gen_ai.request.model': model,
        'galley.workspace.id': currentWorkspaceId(),
      },
      outcomeOf: (answer) => {
        const { prompt_tokens, completion_tokens } = usageOf(answer);
        return {
          attributes: {
            'gen_ai.usage.input_tokens': prompt_tokens,
            'gen_ai.usage.output_tokens': completion_tokens,
          },
        };
      },
    }),
    call,
  );
}
