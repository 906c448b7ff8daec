export { ExactNumber, parseJson, stringifyJson, withPlainNumbers } from './exact-json.js';
export { findJsonInText, tryParseJson } from './json-in-text.js';
export { InvalidSchemaError, JsonSchema } from './json-schema.js';
export { isRecord, nestsDeeperThan, textAt, valueAt } from './json-value.js';
export { toCanonicalJson } from './unique-items.js';
