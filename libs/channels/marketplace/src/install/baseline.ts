import { isRecord, stringifyJson, valueAt } from '#platform/json';
import { sha256Hex } from '#platform/secrets';

/** A digest of each field that an upgrade would write. */
export type FieldDigests = Readonly<Record<string, string>>;

/** An installed copy as it was after the last install or upgrade, to detect local edits. */
export interface Baseline {
  readonly recipe?: FieldDigests;
  /** Each by its name in the item, which is how a later version finds it again. */
  readonly agents: readonly { name: string; id: number; prints: FieldDigests }[];
  /** A digest of the item's schedule at that time. */
  readonly schedule: string;
  readonly warnings: readonly string[];
}

/** Sorts keys, so that saving the same values in another order does not count as an edit. */
function inKeyOrder(value: unknown): unknown {
  if (Array.isArray(value)) return value.map(inKeyOrder);
  if (!isRecord(value)) return value;
  return Object.fromEntries(
    Object.keys(value)
      .sort()
      .map((key) => [key, inKeyOrder(value[key])]),
  );
}

export function digestValue(value: unknown): string {
  return sha256Hex(stringifyJson(inKeyOrder(value ?? null)));
}

export function digestFields(fields: object = {}): FieldDigests {
  return Object.fromEntries(
    Object.entries(fields).map(([name, value]) => [name, digestValue(value)]),
  );
}

export function editedFields(fields: object, before: FieldDigests | undefined): string[] {
  return Object.entries(digestFields(fields)).flatMap(([name, print]) =>
    print === valueAt(before, [name]) ? [] : [name],
  );
}
