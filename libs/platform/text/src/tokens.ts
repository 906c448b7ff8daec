/** A model's count of tokens, roughly: four ASCII characters to a token, and any other one each. */
export function estimateTokens(text: string): number {
  const ascii = text.replace(/[^\0-\x7f]+/g, '').length;
  return Math.ceil(ascii / 4) + text.length - ascii;
}
