import { invalidRequest } from '#platform/http';
import { parseTemplate, type Template } from '#platform/templates';
import { type Names, parseReference, type Reference, withFallbacks } from './reference.js';

const MAX_LABELS = 10;
const MAX_TEMPLATE_CHARACTERS = 200;
const KNOWN_ON_ACCEPTANCE = ['input', 'request', 'end_user'];
const NAME = /^[\w.-]{1,40}$/;

/** A recipe's labels, by name. They are filled when a run is accepted, so they read only its input. */
export function parseLabels(
  labels: Record<string, unknown>,
  names: Names,
): Map<string, Template<Reference>> {
  const entries = Object.entries(labels);
  if (entries.length > MAX_LABELS)
    throw invalidRequest('labels', `must have at most ${MAX_LABELS} entries`);
  return new Map(
    entries.map(([name, text]) => {
      if (!NAME.test(name))
        throw invalidRequest('labels', 'must have names of 1 to 40 letters, digits, _, . or -');
      if (typeof text !== 'string' || text === '' || text.length > MAX_TEMPLATE_CHARACTERS) {
        throw invalidRequest(
          `labels.${name}`,
          `must be a text of 1 to ${MAX_TEMPLATE_CHARACTERS} characters`,
        );
      }
      const template = parseTemplate(text, `labels.${name}`, (expression, param) =>
        parseReference(expression, names, param),
      );
      const references = template.flatMap((part) =>
        typeof part === 'string' ? [] : withFallbacks(part),
      );
      if (references.some(({ source }) => !KNOWN_ON_ACCEPTANCE.includes(source))) {
        throw invalidRequest(
          `labels.${name}`,
          "can use only the run's input, since no step has run when it is filled",
        );
      }
      return [name, template];
    }),
  );
}

/** The field `labels`, left out if it is empty, so that such a recipe is stored and exported as ever. */
export function labelsIfAny(labels: Record<string, unknown> = {}): {
  labels?: Record<string, unknown>;
} {
  return Object.keys(labels).length > 0 ? { labels } : {};
}
