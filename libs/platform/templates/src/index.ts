export { parseLiteral, parsePath, splitFallback } from './expression.js';
export { type JsonTemplate, parseJsonTemplate, TemplateFiller } from './json-template.js';
export {
  parseTemplate,
  type PlaceholderParser,
  type PlaceholderValues,
  solePlaceholderOf,
  type Template,
  TemplateError,
  valueAsText,
} from './template.js';
