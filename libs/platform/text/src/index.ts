export { closestWord } from './closest-word.js';
export {
  cleanText,
  decodeData,
  decodeExactly,
  decodeText,
  detectEncoding,
  isKnownEncoding,
} from './decode-text.js';
export { findFreeName } from './free-name.js';
export { splitSentences } from './sentences.js';
export { makeUniqueSlug } from './slug.js';
export { indexTerms, STOP_WORDS } from './terms.js';
export { estimateTokens } from './tokens.js';
export { foldWord, splitWords, type Word } from './words.js';
