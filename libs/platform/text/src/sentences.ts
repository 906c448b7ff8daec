const SENTENCE_BREAK = /(?<=[.!?])\s+(?=[^\p{Ll}\s])|(?<=[。！？])|\n{2,}|\n(?=[-*#>]|\d+\.)/u;

/** Splits prose into sentences. A list item or heading counts as one; a wrapped line does not. */
export function splitSentences(text: string): string[] {
  return text
    .split(SENTENCE_BREAK)
    .map((sentence) => sentence.replace(/\s+/g, ' ').trim())
    .filter((sentence) => /\p{L}/u.test(sentence));
}
