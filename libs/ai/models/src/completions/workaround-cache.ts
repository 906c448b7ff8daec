import { LRUCache } from 'lru-cache';
import { ModelError } from '../model-error.js';
import type { RequestBody } from './request-body.js';
import type { Workaround } from './workarounds.js';

/** llama.cpp answers 500 when a chat template refuses the messages. */
const REFUSALS = [400, 422, 500];

/** Finds the workarounds that a model needs from its refusals, and remembers those that helped. */
export class WorkaroundCache {
  private readonly known = new LRUCache<string, readonly Workaround[]>({
    max: 1000,
    ttl: 3_600_000,
  });

  /** Tries each workaround at most once, and none after `hasBegun` says that an answer has. */
  async send<T>(
    key: string,
    request: RequestBody,
    candidates: readonly Workaround[],
    send: (request: RequestBody) => Promise<T>,
    hasBegun = (): boolean => false,
  ): Promise<T> {
    const remembered = this.known.get(key) ?? [];
    for (let applied = remembered; ;) {
      const body = applied.reduce((sent, one) => ({ ...sent, ...one.change(sent) }), request);
      try {
        const answer = await send(body);
        if (applied !== remembered) this.known.set(key, applied);
        return answer;
      } catch (error) {
        const isRefusal =
          error instanceof ModelError &&
          error.code === 'provider_error' &&
          REFUSALS.includes(error.status ?? 0);
        if (!isRefusal || hasBegun()) throw error;
        const next = candidates.find(
          (one) => !applied.includes(one) && one.when.test(error.message) && one.change(body),
        );
        if (!next) throw error;
        applied = [...applied, next];
      }
    }
  }
}
