export { decodeText } from './decode-text.js';
export { sentencesOf } from './sentences.js';
export { termsOf } from './terms.js';
export { uniqueSlugOf } from './slug.js';
export { freeNameFor } from './free-name.js';
export { estimateTokens } from './tokens.js';
