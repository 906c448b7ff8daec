import { type ChatMessage, estimatePromptTokens } from '#ai/models';

/** The newest turns that fit in `tokens`. They start with a question, as providers expect. */
export function fitHistory(history: readonly ChatMessage[], tokens: number): ChatMessage[] {
  let room = tokens;
  const tooOld = history.findLastIndex(
    (message) => (room -= estimatePromptTokens({ messages: [message] })) < 0,
  );
  const start = history.findIndex(({ role }, index) => index > tooOld && role === 'user');
  return start < 0 ? [] : history.slice(start);
}
