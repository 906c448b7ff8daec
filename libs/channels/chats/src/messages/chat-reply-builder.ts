import type { AnswerObserver, ToolUse } from '#agents/agents';
import type { EventStream } from '#platform/http';
import { tryParseJson } from '#platform/json';
import type { StoredAnswer } from './chat-messages.repository.js';
import {
  ChatMessageView,
  type ChatReplyView,
  type ChatSource,
  type ChatToolCallView,
  type MessageDetails,
} from './message.view.js';

/** Parses a tool's JSON. Prose, and a result that was cut short, stay text. */
function valueOf(text: string): unknown {
  return text.startsWith('{') ? (tryParseJson(text) ?? text) : text;
}

function actionOf({ name, arguments: args, result, error }: ToolUse): ChatToolCallView {
  return { type: name, input: valueOf(args), result: valueOf(result), error };
}

/**
 * Builds a reply. Each change is also sent as an event, so the events add up to the whole reply.
 */
export class ChatReplyBuilder implements AnswerObserver {
  readonly view: ChatReplyView = { steps: [], message: '', sources: [], follow_up_questions: [] };

  constructor(private readonly events?: EventStream) {}

  get streams(): boolean {
    return this.events !== undefined;
  }

  readonly onText = async (content: string): Promise<void> => {
    this.view.message += content;
    await this.events?.send({ data: { type: 'message', content } });
  };

  addStep(description: string, actions: ChatToolCallView[] = []): Promise<void> {
    return this.setField('steps', [...this.view.steps, { description, actions }]);
  }

  onToolsCalled(names: string[]): Promise<void> {
    return this.addStep(`Using ${[...new Set(names)].join(', ')}`);
  }

  onToolsUsed(uses: ToolUse[]): Promise<void> {
    const { steps } = this.view;
    return this.setField(
      'steps',
      steps.map((step, index) =>
        index === steps.length - 1 ? { ...step, actions: uses.map(actionOf) } : step,
      ),
    );
  }

  setSources(sources: ChatSource[]): Promise<void> {
    return this.setField('sources', sources);
  }

  setFollowUps(questions: string[]): Promise<void> {
    return this.setField('follow_up_questions', questions);
  }

  setPendingApprovals(ids: string[]): Promise<void> {
    return this.setField('pending_approvals', ids);
  }

  /** The reply as its message is stored. */
  toAnswer(status: ChatMessageView['status'], details: MessageDetails): StoredAnswer {
    const { message: content, ...rest } = this.view;
    return { status, content, ...rest, ...details };
  }

  private async setField<Field extends keyof ChatReplyView>(
    type: Field,
    value: ChatReplyView[Field],
  ): Promise<void> {
    this.view[type] = value;
    await this.events?.send({ data: { type, [type]: value } });
  }
}
