type Fields = Record<string, unknown>;

/**
 * Fields of an assistant's message that its provider wants back in the next round: DeepSeek's,
 * OpenRouter's, Gemini's, and the signed reasoning of the providers' own protocols.
 */
export const PROVIDER_FIELDS = [
  'reasoning_content',
  'reasoning_details',
  'extra_content',
  'reasoning_blocks',
];

export function providerDataOf(message: Fields): Fields | undefined {
  const present = PROVIDER_FIELDS.filter((name) => (message[name] ?? null) !== null);
  if (present.length === 0) return undefined;
  return Object.fromEntries(present.map((name) => [name, message[name]]));
}

export function withoutFields(fields: Fields, names: readonly string[]): Fields {
  return Object.fromEntries(Object.entries(fields).filter(([name]) => !names.includes(name)));
}
