import { indexTerms, splitSentences } from '#platform/text';

const MAX_SENTENCES = 3;
const MAX_SENTENCE_CHARACTERS = 1000;

export interface Passage {
  readonly filename: string;
  readonly title: string;
  readonly content: string;
}

function overlap(sentence: string, wanted: ReadonlySet<string>): number {
  return new Set(indexTerms(sentence).filter((term) => wanted.has(term))).size;
}

/** The best-scoring sentences, in their own order. */
function best(sentences: string[], scoreOf: (sentence: string) => number): string[] {
  return [...new Set(sentences)]
    .map((sentence, position) => ({ sentence, position, score: scoreOf(sentence) }))
    .sort((a, b) => b.score - a.score)
    .slice(0, MAX_SENTENCES)
    .sort((a, b) => a.position - b.position)
    .map(({ sentence }) => sentence.slice(0, MAX_SENTENCE_CHARACTERS));
}

/** Quotes from the passage that search ranked first, and names its document. */
export function quoteBestPassage(question: string, [top]: readonly Passage[]): string {
  if (!top) return "None of the workspace's documents covers this.";
  const wanted = new Set(indexTerms(question));
  const prose = splitSentences(top.content.replace(/^#+ .*$/gm, ''));
  const quote = best(prose, (sentence) => overlap(sentence, wanted)).join(' ') || top.content;
  const source = top.title === top.filename ? top.filename : `"${top.title}" (${top.filename})`;
  return `From ${source}: ${quote}`;
}

/** The sentences of the question, and of any context that bears on it, that repeat most words. */
export function summarise(question: string, context: string): string {
  const asked = new Set(indexTerms(question));
  const related = splitSentences(context).filter((sentence) => overlap(sentence, asked) > 0);
  const sentences = [...splitSentences(question), ...related];
  const seen = new Set<string>();
  const repeated = new Set<string>();
  for (const term of indexTerms(sentences.join(' '))) (seen.has(term) ? repeated : seen).add(term);
  const summary = best(sentences, (sentence) => overlap(sentence, repeated)).join('\n');
  return summary || question.slice(0, MAX_SENTENCE_CHARACTERS);
}
