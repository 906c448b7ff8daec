import { useQuery, type UseQueryResult } from '@tanstack/react-query';
import { api } from '../api/client';
import type { ToolView } from '../api/schema';

const PAGE = 1000;

/** Every tool that an agent can have. A workspace may have more than fit on one page. */
export function useToolCatalog(enabled = true): UseQueryResult<ToolView[]> {
  return useQuery({
    queryKey: ['tool catalog'],
    enabled,
    queryFn: async () => {
      const tools: ToolView[] = [];
      for (;;) {
        const { items, total } = await api('GET /api/tools', {
          query: { skip: tools.length, limit: PAGE },
        });
        tools.push(...items);
        if (items.length === 0 || tools.length >= total) return tools;
      }
    },
  });
}

/** Whether the texts hold each word of the search, in any case. */
export function matchesSearch(search: string, ...texts: (string | undefined)[]): boolean {
  const all = texts.join(' ').toLowerCase();
  return search
    .toLowerCase()
    .split(/\s+/)
    .every((word) => all.includes(word));
}
