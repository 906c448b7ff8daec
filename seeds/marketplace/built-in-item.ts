export interface BuiltInItem {
  /** Never changes: it is how a later release finds the item again. */
  readonly key: string;
  /** Raise it with every change to `content`, so that installs are offered the update. */
  readonly version: string;
  readonly category: string;
  readonly icon: string;
  readonly featured?: boolean;
  readonly content: object;
}

export const NEEDS_DOCUMENTS =
  'It answers from your documents. Add them with POST /api/documents/upload.';
