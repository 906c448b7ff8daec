import { distance } from 'fastest-levenshtein';

/** The candidate that `word` is most likely a misspelling of, if any is near. */
export function closestWord(word: string, candidates: Iterable<string>): string | undefined {
  const plain = (text: string): string => text.toLowerCase().replace(/[_-]/g, '');
  let closest: string | undefined;
  let least = word.length > 4 ? 3 : 2;
  for (const candidate of candidates) {
    const edits = distance(plain(word), plain(candidate));
    if (edits < least && candidate !== word) [closest, least] = [candidate, edits];
  }
  return closest;
}
