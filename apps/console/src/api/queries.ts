import { QueryCache, QueryClient, useQuery, type UseQueryResult } from '@tanstack/react-query';
import { type Answer, api, type Request, type Route } from './client';
import { Refusal } from './refusal';

export const SESSION = 'session';

export const queries: QueryClient = new QueryClient({
  queryCache: new QueryCache({
    onError(error) {
      const isShutOut = error instanceof Refusal && error.status === 401;
      if (isShutOut) void queries.invalidateQueries({ queryKey: [SESSION] });
    },
  }),
  defaultOptions: {
    queries: {
      staleTime: 1000,
      // Galley may well be on this machine, where the browser's idea of being offline means nothing.
      networkMode: 'always',
      retry: (failures, error) => failures < 1 && !(error instanceof Refusal && error.status < 500),
    },
    mutations: { networkMode: 'always' },
  },
});

export interface Reading<Data> {
  /** Milliseconds until it is read again, or false. */
  readonly every?: (data: Data) => number | false;
  readonly enabled?: boolean;
}

export function useApi<R extends Route>(
  route: R,
  request: Request<R>,
  { every, enabled }: Reading<Answer<R>> = {},
): UseQueryResult<Answer<R>> {
  return useQuery<Answer<R>>({
    queryKey: [route, request],
    queryFn: () => api(route, request),
    refetchInterval: ({ state }) =>
      state.data === undefined ? false : (every?.(state.data) ?? false),
    enabled,
  });
}

/** After a change. One change shows in many places, and only those on screen are read at once. */
export function refresh(): Promise<void> {
  return queries.invalidateQueries();
}

/** The request for a list that fills a menu. */
export const ALL = { query: { limit: 1000 } };

/** Looks names up by id. */
export function useNames(
  route: 'GET /api/agents' | 'GET /api/workflow-recipes',
): (id: number | null) => string {
  const items = useApi(route, ALL).data?.items;
  return (id) => items?.find((item) => item.id === id)?.name ?? (items && id ? `#${id}` : '…');
}
