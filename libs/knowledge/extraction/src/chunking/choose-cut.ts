import type { TextUnit } from './text-unit.js';

export const MIN_CHUNK = 100;
export const TARGET_CHUNK = 500;
export const MAX_CHUNK = 1500;
export const OVERLAP = TARGET_CHUNK / 10;

const TOPIC_WEIGHT = 0.6;

/** A text's longer words, cut to five letters as a rough stem. Short words are mostly grammar. */
function topicOf(text: string): Set<string> {
  return new Set(text.toLowerCase().match(/\p{sc=Han}{2}|(?<!\p{L})\p{L}{5}/gu));
}

/** From 0 to 1: how much of their vocabulary the sentences on both sides of a cut share. */
function cohesionAt(units: readonly TextUnit[], cut: number): number {
  const textOf = (from: number, to: number): string =>
    units.slice(Math.max(0, from), to).reduce((text, unit) => text + unit.text, '');
  const [before, after] = [topicOf(textOf(cut - 2, cut)), topicOf(textOf(cut, cut + 2))];
  let shared = 0;
  for (const word of before) if (after.has(word)) shared++;
  return Math.min(1, (3 * shared) / Math.max(1, Math.min(before.size, after.size)));
}

/**
 * How many units the next chunk takes. It weighs nearness to the target against a good place to
 * stop: the end of a paragraph, or where the vocabulary changes. `total` is the length of all units.
 */
export function chooseCut(units: readonly TextUnit[], total: number): number {
  let best = { cut: 0, cost: Infinity };
  let length = 0;
  for (const [index, { text, fitness, whole }] of units.entries()) {
    length += text.length;
    if (length > MAX_CHUNK - OVERLAP) return best.cut || Math.max(1, index);
    const isLast = index === units.length - 1;
    // A little more, since white space at the edges will not count.
    if (!isLast && Math.min(length, total - length) < MIN_CHUNK * 1.2) continue;
    const distance = Math.abs(length + OVERLAP - TARGET_CHUNK) / TARGET_CHUNK;
    let cost = distance * 1.5 - (isLast ? 0.5 : fitness);
    if (cost < best.cost && !isLast && !whole) cost += TOPIC_WEIGHT * cohesionAt(units, index + 1);
    if (cost < best.cost) best = { cut: index + 1, cost };
  }
  return best.cut;
}
