import type { InstallView } from '../api/schema';
import { sentence } from '../ui/format';

export function kindOf(type: InstallView['type']): string {
  return type === 'llm' ? 'Model' : sentence(type);
}

export function addressOfCopy({ type, id, item_id }: InstallView): string {
  const isCopied = id !== null && (type === 'recipe' || type === 'agent');
  return isCopied ? `/${type}s/${id}` : `/marketplace/items/${encodeURIComponent(item_id)}`;
}
