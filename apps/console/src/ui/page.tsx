import { Group, Stack, Text, Title } from '@mantine/core';
import { Fragment, type ReactNode } from 'react';
import { Link, useParams, useSearchParams } from 'wouter';
import { moment } from './format';
import { Empty } from './states';

interface Heading {
  readonly title: string;
  readonly about?: ReactNode;
  readonly actions?: ReactNode;
  readonly children?: ReactNode;
}

export function Page({ title, about, actions, children }: Heading): ReactNode {
  return (
    <Stack>
      <title>{`${title} · Galley`}</title>
      <Group justify="space-between" align="start">
        <div style={{ flex: '1 1 16rem', minWidth: 0 }}>
          <Title>{title}</Title>
          {about && (
            <Text c="dimmed" component="div" mt={2}>
              {about}
            </Text>
          )}
        </div>
        <Group gap="xs">{actions}</Group>
      </Group>
      {children}
    </Stack>
  );
}

export function Section({
  title,
  about,
  actions,
  children,
  boxed,
}: Heading & { boxed?: boolean }): ReactNode {
  return (
    <Stack component="section" gap="sm" className={boxed ? 'panel' : undefined}>
      <Group justify="space-between" gap="xs">
        <div style={{ flex: '1 1 8rem', minWidth: 0 }}>
          <Title order={2}>{title}</Title>
          {about && <Quiet>{about}</Quiet>}
        </div>
        {actions && <Group gap="xs">{actions}</Group>}
      </Group>
      {children}
    </Stack>
  );
}

export function Quiet({ children }: { children: ReactNode }): ReactNode {
  if (!children) return null;
  return (
    <Text c="dimmed" size="sm" component="div">
      {children}
    </Text>
  );
}

export function Facts({ of }: { of: Record<string, ReactNode> }): ReactNode {
  return (
    <dl className="facts">
      {Object.entries(of)
        .filter(([, value]) => value !== undefined)
        .map(([name, value]) => (
          <Fragment key={name}>
            <dt>{name}</dt>
            <dd>{value}</dd>
          </Fragment>
        ))}
    </dl>
  );
}

export function Time({ at }: { at: string | null }): ReactNode {
  return at ? (
    <time dateTime={at} title={at}>
      {moment(at)}
    </time>
  ) : (
    '–'
  );
}

export function NoSuchPage(): ReactNode {
  return (
    <Page title="No such page">
      <Empty>
        Check the address, or go to the <Link href="/">overview</Link>.
      </Empty>
    </Page>
  );
}

/** Tabs that are addresses: `base`, and then the route's `:tab`. */
export function Tabs({
  base,
  tabs,
}: {
  base: string;
  tabs: [name: string, label: string, content: ReactNode][];
}): ReactNode {
  const { tab = tabs[0]?.[0] } = useParams<{ tab?: string }>();
  return (
    <>
      <nav className="tabs" aria-label="Parts of this page">
        {tabs.map(([name, label]) => (
          <Link
            key={name}
            href={`${base}/${name}`}
            aria-current={name === tab ? 'page' : undefined}
          >
            {label}
          </Link>
        ))}
      </nav>
      {tabs.find(([name]) => name === tab)?.[2] ?? (
        <Empty>There is no such tab, or your role may not see it.</Empty>
      )}
    </>
  );
}

export function useId(): string {
  return useParams<{ id?: string }>().id ?? '';
}

/** State that is kept in the address. Changing a filter goes back to the first page. */
export function useAddressed(name: string): [string, (value: string) => void] {
  const [params, setParams] = useSearchParams();
  const set = (value: string): void => {
    const next = new URLSearchParams(params);
    next.delete('page');
    if (value) next.set(name, value);
    else next.delete(name);
    setParams(next, { replace: true });
  };
  return [params.get(name) ?? '', set];
}
