/** What a placeholder or a condition names. */
export type Reference =
  | { readonly source: 'input'; readonly path: readonly string[] }
  | { readonly source: 'previous'; readonly path: readonly string[] }
  | { readonly source: 'step'; readonly stepId: string; readonly path: readonly string[] };

/** Thrown for text that starts like a reference to a step but is not a valid one. */
export class MalformedReferenceError extends Error {}

/**
 * Returns undefined for text that is no reference. `declared` are the input schema's properties.
 */
export function parseReference(text: string, declared: ReadonlySet<string>): Reference | undefined {
  const [root = '', ...path] = text.split('.');
  if (path.includes('')) return undefined;
  if (root === 'input') return { source: 'input', path };
  if (root === 'previous_output') return { source: 'previous', path };
  if (root === 'steps') {
    const [stepId, part, ...rest] = path;
    if (stepId !== undefined && part === 'output') return { source: 'step', stepId, path: rest };
    if (stepId !== undefined && !declared.has(root)) throw new MalformedReferenceError(text);
  }
  return declared.has(root) ? { source: 'input', path: [root, ...path] } : undefined;
}

export function describeReference(reference: Reference): string {
  if (reference.source === 'step') {
    return ['steps', reference.stepId, 'output', ...reference.path].join('.');
  }
  return [reference.source === 'input' ? 'input' : 'previous_output', ...reference.path].join('.');
}
