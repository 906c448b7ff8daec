import { GrowingCalls, recordsIn, type WireObject } from '#ai/models';
import { asJson, isRecord } from '#platform/json';

/**
 * Makes one choice of a provider's stream into what OpenAI would send, which its client relies on:
 * the role first, a finish reason last, and each tool call whole before the next begins.
 */
export class TidyChoice {
  private hasBegun = false;
  private hasEnded = false;
  private readonly calls = new GrowingCalls();
  private current = 0;
  private sent?: { name: string; length: number };

  constructor(private readonly index: unknown) {}

  next({ delta: given, ...choice }: WireObject): WireObject {
    const { tool_calls, ...delta } = isRecord(given) ? given : {};
    for (const piece of recordsIn(tool_calls)) this.calls.add(piece);
    this.hasEnded ||= Boolean(choice.finish_reason);
    const role = this.hasBegun ? undefined : 'assistant';
    this.hasBegun = true;
    const pieces = this.dueCalls();
    return {
      index: this.index,
      finish_reason: null,
      ...choice,
      delta: { role, ...delta, tool_calls: pieces.length > 0 ? pieces : undefined },
    };
  }

  /** What is still owed when the stream is over. */
  end(): WireObject[] {
    return this.hasEnded
      ? []
      : [this.next({ finish_reason: this.calls.all.length > 0 ? 'tool_calls' : 'stop' })];
  }

  private dueCalls(): WireObject[] {
    const pieces: WireObject[] = [];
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
      if (!hasNext || !(this.hasEnded || (args.trimEnd().endsWith('}') && asJson(args)))) break;
      this.sent = undefined;
    }
    return pieces;
  }
}
