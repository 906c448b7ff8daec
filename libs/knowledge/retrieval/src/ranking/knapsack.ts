export interface KnapsackItem {
  /** A whole number. */
  readonly weight: number;
  readonly value: number;
}

/** The items of the greatest total value that fit together, in their given order. */
export function knapsack<Item extends KnapsackItem>(
  items: readonly Item[],
  capacity: number,
): Item[] {
  if (items.reduce((sum, { weight }) => sum + weight, 0) <= capacity) return [...items];
  const best = new Float64Array(capacity + 1);
  const takenAt = items.map(({ weight, value }) => {
    const taken = new Uint8Array(capacity + 1);
    for (let room = capacity; room >= weight; room--) {
      const total = (best[room - weight] ?? 0) + value;
      if (total <= (best[room] ?? 0)) continue;
      best[room] = total;
      taken[room] = 1;
    }
    return taken;
  });
  let room = capacity;
  return items.reduceRight<Item[]>((chosen, item, index) => {
    if (!takenAt[index]?.[room]) return chosen;
    room -= item.weight;
    return [item, ...chosen];
  }, []);
}
