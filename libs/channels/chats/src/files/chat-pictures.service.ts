import { Injectable } from '@nestjs/common';
import { LRUCache } from 'lru-cache';
import type { Agent } from '#agents/agents';
import { type ChatMessage, ModelError } from '#ai/models';
import { DocumentPreviewService, type DocumentView, isPicture } from '#knowledge/documents';

const MAX_PICTURES = 4;
const REFUSALS = [400, 413, 415, 422];
const ABOUT_PICTURES = /image|vision|multimodal/i;
const REMEMBERED_MILLISECONDS = 3_600_000;

export interface PictureAttempt<Answer> {
  answer(pictures: ChatMessage[]): Promise<Answer>;
  /** Whether the model has said or done anything, which a second attempt would repeat. */
  hasStarted(): boolean;
  onLeftOut(): Promise<void>;
}

function mayRefusePictures(error: unknown): boolean {
  return (
    error instanceof ModelError &&
    (REFUSALS.includes(error.status ?? 0) || ABOUT_PICTURES.test(error.message))
  );
}

/** Shows a chat's pictures to its model. A name does not tell whether a model sees, but a refusal does. */
@Injectable()
export class ChatPicturesService {
  /** By chat and model, so that one odd picture blinds no other chat. */
  private readonly refused = new LRUCache<string, true>({
    max: 10_000,
    ttl: REMEMBERED_MILLISECONDS,
  });

  constructor(private readonly previews: DocumentPreviewService) {}

  /** `files` has the newest first. */
  async answerWithPictures<Answer>(
    chatId: number,
    { modelConfig }: Agent,
    files: readonly DocumentView[],
    attempt: PictureAttempt<Answer>,
  ): Promise<Answer> {
    const pictures = files.filter(isPicture).slice(0, MAX_PICTURES).reverse();
    if (pictures.length === 0) return attempt.answer([]);
    const key = `${chatId} ${String(modelConfig.provider_id)} ${String(modelConfig.model)}`;
    if (!this.refused.has(key)) {
      const messages = await this.toMessages(pictures);
      try {
        return await attempt.answer(messages);
      } catch (error) {
        if (messages.length === 0 || attempt.hasStarted() || !mayRefusePictures(error)) throw error;
      }
    }
    await attempt.onLeftOut();
    const content = `You cannot see this chat's pictures, only the text that was read in them: ${JSON.stringify(pictures.map(({ filename }) => filename))}`;
    const answer = await attempt.answer([{ role: 'user', content }]);
    this.refused.set(key, true, { noUpdateTTL: true });
    return answer;
  }

  private async toMessages(pictures: readonly DocumentView[]): Promise<ChatMessage[]> {
    const parts: object[] = [];
    for (const picture of pictures) {
      const url = await this.previews.get(picture);
      const text = `The picture ${JSON.stringify(picture.filename)}:`;
      if (url) parts.push({ type: 'text', text }, { type: 'image_url', image_url: { url } });
    }
    return parts.length > 0 ? [{ role: 'user', content: '', parts }] : [];
  }
}
