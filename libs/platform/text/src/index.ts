export { cleanText, decodeData, decodeText, encodingOf, isKnownEncoding } from './decode-text.js';
export { freeNameFor } from './free-name.js';
export { sentencesOf } from './sentences.js';
export { uniqueSlugOf } from './slug.js';
export { queryTermsOf, termsOf } from './terms.js';
export { estimateTokens } from './tokens.js';
