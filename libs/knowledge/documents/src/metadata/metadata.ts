import { invalidRequest } from '#platform/http';
import { isRecord } from '#platform/json';

const MAX_BYTES = 8192;

export type Metadata = Readonly<Record<string, unknown>>;

function faultIn(value: unknown): string | undefined {
  if (typeof value === 'string' && (value.includes('\0') || !value.isWellFormed()))
    return 'must not hold NUL or half a surrogate pair';
  if (typeof value === 'number' && Math.abs(value) > Number.MAX_SAFE_INTEGER)
    return 'holds a number that is too long to compare exactly. Send it as text';
  const inner: unknown[] = isRecord(value)
    ? Object.entries(value).flat()
    : Array.isArray(value)
      ? value
      : [];
  return inner.map(faultIn).find(Boolean);
}

/** Throws a 400 unless Postgres can store and compare the value. */
export function checkMetadata(value: Metadata, param = 'metadata'): void {
  if (Buffer.byteLength(JSON.stringify(value)) > MAX_BYTES)
    throw invalidRequest(param, `must be at most ${MAX_BYTES} bytes of JSON`);
  const fault = faultIn(value);
  if (fault) throw invalidRequest(param, fault);
}
