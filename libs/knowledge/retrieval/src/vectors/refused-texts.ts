import { ModelError } from '#ai/models';
import type { EmbeddedTexts, Vector } from './vector-store.js';

const BAD_INPUT = [400, 413, 422];
/** Some local servers answer 500 to a text that is too long. */
const TOO_LONG = /too (long|large)|context (length|size)/i;
/** The shares of a refused text to try. The whole is tried first, since a refusal may be a blip. */
const SHARES = [1, 1 / 2, 1 / 4, 1 / 8];

/** Whether the model refused the input itself, so that sending it again is useless. */
export function isRefusal(error: unknown): boolean {
  if (!(error instanceof ModelError)) return false;
  return (
    BAD_INPUT.includes(error.status ?? 0) || (error.status === 500 && TOO_LONG.test(error.message))
  );
}

export function dimensionsChanged(): ModelError {
  return new ModelError('provider_error', "The model's number of dimensions changed.", {
    transient: true,
  });
}

/**
 * Returns a vector for each text, even if the model refuses some. A refused text gets the vector of
 * its start, or else zeros, which match nothing.
 */
export async function embedAroundRefusals(
  texts: string[],
  embed: (texts: string[]) => Promise<EmbeddedTexts>,
): Promise<EmbeddedTexts & { refused: number }> {
  const attempt = (some: string[]): Promise<EmbeddedTexts | undefined> =>
    embed(some).catch((error: unknown) => {
      if (isRefusal(error)) return undefined;
      throw error;
    });
  const all = await attempt(texts);
  if (all) return { ...all, refused: 0 };
  // If the model refuses this too, a setting is at fault and not a text.
  const { space } = await embed(['OK']);
  let refused = 0;

  const alone = async (text: string): Promise<Vector[]> => {
    for (const share of SHARES) {
      if (share === SHARES[1]) refused++;
      const start = await attempt([text.slice(0, Math.ceil(text.length * share)).toWellFormed()]);
      if (start) return start.vectors;
    }
    return [new Float32Array(space.dimensions)];
  };
  const inHalves = async (some: string[]): Promise<Vector[]> => {
    if (some.length === 1) return alone(some[0] ?? '');
    const middle = some.length >> 1;
    const vectors: Vector[] = [];
    for (const half of [some.slice(0, middle), some.slice(middle)]) {
      const whole = half.length > 1 ? await attempt(half) : undefined;
      vectors.push(...(whole?.vectors ?? (await inHalves(half))));
    }
    return vectors;
  };
  const vectors = await inHalves(texts);
  if (vectors.some(({ length }) => length !== space.dimensions)) throw dimensionsChanged();
  return { space, vectors, refused };
}
