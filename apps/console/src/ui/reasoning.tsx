import type { ReactNode } from 'react';

/** A model's reasoning, folded away so that it is not taken for the answer. */
export function Reasoning({ text }: { text?: string | null }): ReactNode {
  if (!text) return null;
  return (
    <details>
      <summary>Reasoning</summary>
      <pre>{text}</pre>
    </details>
  );
}
