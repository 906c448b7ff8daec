import type { PipeTransform } from '@nestjs/common';
import { notFound } from '#platform/http';

/** Those that workspaces publish, and that an install copies. */
export const COPIED_TYPES = ['agent', 'recipe'] as const;
/** In the order in which they are listed. The others are the installation's own catalogs. */
export const ITEM_TYPES = ['recipe', 'agent', 'plugin', 'skill', 'tool', 'llm'] as const;

export type CopiedType = (typeof COPIED_TYPES)[number];
export type ItemType = (typeof ITEM_TYPES)[number];

export function isCopied(type: ItemType): type is CopiedType {
  return type === 'agent' || type === 'recipe';
}

/** An id is its type, a hyphen, and this: a number, or the name in its catalog. */
export function keyOf(id: string): string {
  return id.slice(id.indexOf('-') + 1);
}

export const ITEM_ID: PipeTransform<string, string> = {
  transform(id) {
    if (id.includes('\0')) throw notFound('marketplace item', id);
    return id;
  },
};
