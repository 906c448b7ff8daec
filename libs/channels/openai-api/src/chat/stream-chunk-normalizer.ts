import {
  type JsonObject,
  MessageAccumulator,
  providerDataOf,
  ToolCallAccumulator,
  toRecords,
} from '#ai/models';
import { isRecord, tryParseJson } from '#platform/json';
import { MAX_PROVIDER_DATA_CHARACTERS } from './tool-call-data.repository.js';

/**
 * Normalises one choice of a provider's stream to the order that OpenAI's client relies on: the
 * role first, a finish reason last, and each tool call complete before the next begins.
 */
export class StreamChunkNormalizer {
  private hasBegun = false;
  private hasEnded = false;
  private readonly calls = new ToolCallAccumulator();
  private readonly providerData = new MessageAccumulator();
  private providerDataSize = 0;
  private current = 0;
  private sent?: { name: string; length: number };

  constructor(private readonly index: unknown) {}

  /** The tool calls so far, with the fields that their provider wants back. */
  get toolMessage(): JsonObject {
    const isWhole = this.providerDataSize <= MAX_PROVIDER_DATA_CHARACTERS;
    return { ...(isWhole && this.providerData.fields), tool_calls: this.calls.all };
  }

  normalize({ delta: given, ...choice }: JsonObject): JsonObject {
    const { tool_calls, ...delta } = isRecord(given) ? given : {};
    for (const piece of toRecords(tool_calls)) this.calls.addDelta(piece);
    if (this.providerDataSize <= MAX_PROVIDER_DATA_CHARACTERS) {
      this.providerDataSize += this.providerData.addDelta(providerDataOf(delta) ?? {});
    }
    this.hasEnded ||= Boolean(choice.finish_reason);
    const role = this.hasBegun ? undefined : 'assistant';
    this.hasBegun = true;
    const pieces = this.takeReadyToolCalls();
    return {
      index: this.index,
      finish_reason: null,
      ...choice,
      delta: { role, ...delta, tool_calls: pieces.length > 0 ? pieces : undefined },
    };
  }

  /** The chunk that the provider left out at the end of the stream, if any. */
  flushRemainingChunks(): JsonObject[] {
    return this.hasEnded
      ? []
      : [this.normalize({ finish_reason: this.calls.all.length > 0 ? 'tool_calls' : 'stop' })];
  }

  private takeReadyToolCalls(): JsonObject[] {
    const pieces: JsonObject[] = [];
    for (let call = this.calls.all[this.current]; call; call = this.calls.all[++this.current]) {
      const { name, arguments: args } = call.function;
      if (this.sent?.name !== name || this.sent.length < args.length) {
        const part = {
          name: this.sent?.name === name ? undefined : name,
          arguments: args.slice(this.sent?.length),
        };
        pieces.push({
          ...(!this.sent && { type: 'function', ...call }),
          index: this.current,
          function: part,
        });
        this.sent = { name, length: args.length };
      }
      const hasNext = this.current + 1 < this.calls.all.length;
      if (!hasNext || !(this.hasEnded || (args.trimEnd().endsWith('}') && tryParseJson(args))))
        break;
      this.sent = undefined;
    }
    return pieces;
  }
}
