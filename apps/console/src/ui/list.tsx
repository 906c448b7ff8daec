import { Button, Group, Table, VisuallyHidden } from '@mantine/core';
import type { ReactNode } from 'react';
import type { Answer, Request, Route } from '../api/client';
import { useApi } from '../api/queries';
import { count } from './format';
import { Quiet, useAddressed } from './page';
import { Empty, Loaded } from './states';

type ListRoute = {
  [R in Route]: Answer<R> extends { items: unknown[]; total: number } ? R : never;
}[Route];
type Item<R extends Route> = Answer<R> extends { items: (infer One)[] } ? One : never;

/** Each heading with its cell. The column `Actions` shows no heading. */
type Columns<Row> = Record<string, (row: Row) => ReactNode>;

interface Listing<R extends ListRoute> {
  readonly route: R;
  readonly request: NoInfer<Request<R>>;
  readonly empty: ReactNode;
  readonly size?: number;
  /** Its name in the address, where a page has several lists. */
  readonly pager?: string;
  readonly every?: (items: Item<R>[]) => number | false;
}

export function Rows<Row>({
  rows,
  columns,
}: {
  rows: readonly Row[];
  columns: Columns<Row>;
}): ReactNode {
  return (
    <div className="scrolls" tabIndex={0}>
      <Table verticalSpacing="xs" horizontalSpacing="md" borderColor="var(--line)">
        <Table.Thead>
          <Table.Tr>
            {Object.keys(columns).map((name) => (
              <Table.Th key={name}>
                {name === 'Actions' ? <VisuallyHidden>{name}</VisuallyHidden> : name}
              </Table.Th>
            ))}
          </Table.Tr>
        </Table.Thead>
        <Table.Tbody>
          {rows.map((row, index) => (
            // By id where there is one: an open dialog must not pass to the row that takes this place.
            <Table.Tr
              key={
                (row as { install_id?: number }).install_id ??
                `${(row as { id?: string }).id ?? index}${(row as { version?: string }).version ?? ''}`
              }
            >
              {Object.entries(columns).map(([name, cell]) => (
                <Table.Td key={name} data-heading={name}>
                  {name === 'Actions' ? (
                    <Group gap={6} justify="end" wrap="nowrap">
                      {cell(row)}
                    </Group>
                  ) : (
                    <div>{cell(row)}</div>
                  )}
                </Table.Td>
              ))}
            </Table.Tr>
          ))}
        </Table.Tbody>
      </Table>
    </div>
  );
}

export function Paged<R extends ListRoute>({
  route,
  request,
  empty,
  size = 25,
  pager = 'page',
  every,
  children,
}: Listing<R> & { children: (items: Item<R>[]) => ReactNode }): ReactNode {
  const [given, setPage] = useAddressed(pager);
  const page = /^[1-9]\d{0,6}$/.test(given) ? Number(given) : 1;
  const skip = (page - 1) * size;
  const pageIn = (answer: unknown): { items: Item<R>[]; total: number } =>
    answer as { items: Item<R>[]; total: number };
  const query = { ...(request as { query?: object }).query, skip, limit: size };
  const listed = useApi(
    route,
    { ...request, query },
    { every: (answer) => every?.(pageIn(answer).items) ?? false },
  );
  return (
    <Loaded query={listed}>
      {(answer) => {
        const { items, total } = pageIn(answer);
        return (
          <>
            {items.length > 0 ? (
              children(items)
            ) : (
              <Empty>{total > 0 ? 'This page is past the end.' : empty}</Empty>
            )}
            {(total > size || page > 1) && (
              <Group justify="end" gap="xs">
                <Quiet>
                  {count(Math.min(skip + 1, total))}–{count(Math.min(skip + items.length, total))}{' '}
                  of {count(total)}
                </Quiet>
                <Button
                  size="xs"
                  variant="default"
                  disabled={page === 1}
                  onClick={() => setPage(String(Math.min(page - 1, Math.ceil(total / size))))}
                >
                  Previous
                </Button>
                <Button
                  size="xs"
                  variant="default"
                  disabled={skip + size >= total}
                  onClick={() => setPage(String(page + 1))}
                >
                  Next
                </Button>
              </Group>
            )}
          </>
        );
      }}
    </Loaded>
  );
}

export function List<R extends ListRoute>({
  columns,
  ...listing
}: Listing<R> & { columns: Columns<Item<R>> }): ReactNode {
  return <Paged {...listing}>{(items) => <Rows rows={items} columns={columns} />}</Paged>;
}
