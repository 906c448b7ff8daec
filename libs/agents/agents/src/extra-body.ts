import { invalidRequest } from '#platform/http';

const MAX_CHARACTERS = 10_000;
/** Galley writes these itself, under one protocol's name or another's, and relies on them. */
const RESERVED = [
  ...['model', 'messages', 'input', 'contents', 'tools', 'toolConfig'],
  ...['stream', 'stream_options', 'n'],
];

export function checkExtraBody(fields: Record<string, unknown>): void {
  const reserved = RESERVED.find((name) => name in fields);
  if (reserved) throw invalidRequest(`extra_body.${reserved}`, 'is set by Galley. Leave it out');
  if (JSON.stringify(fields).length > MAX_CHARACTERS) {
    throw invalidRequest('extra_body', `must be at most ${MAX_CHARACTERS} characters of JSON`);
  }
}
