import { unescape } from 'node:querystring';
import { parse } from 'yaml';
import { isRecord, valueAt } from '#platform/json';
import { valueAsText } from '#platform/templates';

const MAX_REFERENCE_HOPS = 50;

/** A description, or one of its operations, cannot be used. The message continues a sentence about it. */
export class DescriptionError extends Error {}

function parseText(text: string): unknown {
  const bare = text.replace(/^\ufeff/, '').trim();
  try {
    // JSON is YAML too, but its own parser is far quicker.
    return bare.startsWith('{')
      ? JSON.parse(bare)
      : parse(bare, { merge: true, uniqueKeys: false, logLevel: 'error' });
  } catch (error) {
    const [cause = ''] = (error as Error).message.split('\n');
    throw new DescriptionError(
      `is neither JSON nor YAML: ${cause.replace(/[:.]$/, '').slice(0, 300)}`,
    );
  }
}

/** An OpenAPI 3 description, and the references within it. */
export class OpenApiDescription {
  readonly root: Record<string, unknown>;

  constructor(text: string) {
    const root = parseText(text);
    if (!isRecord(root))
      throw new DescriptionError(
        "must be the description itself, and not its address or its file's name",
      );
    if (root.swagger) throw new DescriptionError('is Swagger 2. Convert it to OpenAPI 3 first');
    if (!valueAsText(root.openapi).startsWith('3'))
      throw new DescriptionError('must have the field "openapi", with a version 3.0 or 3.1');
    this.root = root;
  }

  /** Follows `$ref`s. What stands beside one overrides what it names. */
  resolve(node: unknown): Record<string, unknown> {
    let resolved = isRecord(node) ? node : {};
    for (let hops = 0; typeof resolved.$ref === 'string'; hops++) {
      if (hops === MAX_REFERENCE_HOPS)
        throw new DescriptionError('has references that lead only to each other');
      const { $ref, ...beside } = resolved;
      resolved = { ...this.targetOf($ref), ...beside };
    }
    return resolved;
  }

  private targetOf(reference: string): Record<string, unknown> {
    const shown = reference.slice(0, 200);
    if (!reference.startsWith('#/'))
      throw new DescriptionError(
        `refers to another file, ${shown}. Bundle the description into one`,
      );
    const keys = reference
      .slice(2)
      .split('/')
      .map((key) => unescape(key).replaceAll('~1', '/').replaceAll('~0', '~'));
    const target = valueAt(this.root, keys);
    if (isRecord(target)) return target;
    throw new DescriptionError(`refers to ${shown}, which is not in the description`);
  }
}
