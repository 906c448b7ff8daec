import { isRecord, stringifyJson, valueAt } from '#platform/json';
import { digestOf } from '#platform/secrets';

/** A digest of each field that an upgrade would write. */
export type Prints = Readonly<Record<string, string>>;

/** A copy as the marketplace last left it. */
export interface Baseline {
  readonly recipe?: Prints;
  /** Each by its name in the item, which is how a later version finds it again. */
  readonly agents: readonly { name: string; id: number; prints: Prints }[];
  /** The item's own, as they were. */
  readonly schedule: string;
  readonly warnings: readonly string[];
}

/** So that a client which saves the same values in another order has edited nothing. */
function inKeyOrder(value: unknown): unknown {
  if (Array.isArray(value)) return value.map(inKeyOrder);
  if (!isRecord(value)) return value;
  return Object.fromEntries(
    Object.keys(value)
      .sort()
      .map((key) => [key, inKeyOrder(value[key])]),
  );
}

export function printOf(value: unknown): string {
  return digestOf(stringifyJson(inKeyOrder(value ?? null)));
}

export function printsOf(fields: object = {}): Prints {
  return Object.fromEntries(Object.entries(fields).map(([name, value]) => [name, printOf(value)]));
}

export function editedFields(fields: object, before: Prints | undefined): string[] {
  return Object.entries(printsOf(fields)).flatMap(([name, print]) =>
    print === valueAt(before, [name]) ? [] : [name],
  );
}
