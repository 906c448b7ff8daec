import { isRecord, textAt } from '#platform/json';

type Fields = Record<string, unknown>;

/** OpenRouter streams a reasoning block's text in pieces, and its signature in the last one. */
function appendDetail(details: unknown[], piece: unknown): void {
  const last = details.at(-1);
  const field = textAt(piece, 'type').replace('reasoning.', '');
  const continues =
    isRecord(last) &&
    isRecord(piece) &&
    ['text', 'summary'].includes(field) &&
    last.type === piece.type &&
    last.index === piece.index &&
    !last.signature;
  if (!continues) return void details.push(piece);
  const given = Object.entries(piece).filter(([, value]) => value !== null && value !== '');
  const text = textAt(last, field) + textAt(piece, field);
  details[details.length - 1] = { ...last, ...Object.fromEntries(given), [field]: text };
}

/** Joins the deltas of a streamed message, apart from its tool calls. */
export class MessageAccumulator {
  private readonly values = new Map<string, unknown>();

  get fields(): Fields {
    return Object.fromEntries(this.values);
  }

  /** Returns how many characters were added. */
  addDelta(delta: Fields): number {
    let size = 0;
    for (const [name, value] of Object.entries(delta)) {
      if (name === 'role' || value === null || value === undefined) continue;
      size += typeof value === 'string' ? value.length : JSON.stringify(value).length;
      const before = this.values.get(name);
      if (Array.isArray(value)) {
        const list: unknown[] = Array.isArray(before) ? before : [];
        for (const piece of value) appendDetail(list, piece);
        this.values.set(name, list);
      } else {
        const isText = typeof before === 'string' && typeof value === 'string';
        this.values.set(name, isText ? before + value : value);
      }
    }
    return size;
  }
}
