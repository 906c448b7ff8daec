import {
  ActionIcon,
  AppShell,
  Burger,
  Button,
  Group,
  NativeSelect,
  Stack,
  Text,
  useComputedColorScheme,
  useMantineColorScheme,
} from '@mantine/core';
import { Moon, Sun } from 'lucide-react';
import { type ReactNode, useEffect, useRef, useState } from 'react';
import { useLocation } from 'wouter';
import { signOut, switchTo } from '../api/credentials';
import { ALL, useApi } from '../api/queries';
import logo from '../logo.svg';
import { Navigation } from './navigation';
import { OfflineBanner } from './offline-banner';
import { Pages } from './pages';
import { isOperator, useWorkspace } from './session';

function WorkspaceSwitcher(): ReactNode {
  const current = useWorkspace();
  const route = isOperator(current) ? 'GET /api/admin/workspaces' : 'GET /api/workspaces';
  const others = useApi(route, ALL).data?.items.filter(({ id }) => id !== current.id) ?? [];
  return (
    <NativeSelect
      aria-label="Workspace"
      size="xs"
      maw="38vw"
      value={current.id}
      data={[current, ...others].map(({ id, name }) => ({ value: id, label: name }))}
      onChange={({ target }) => switchTo(target.value)}
    />
  );
}

export function Layout(): ReactNode {
  const [path] = useLocation();
  const [isOpen, setOpen] = useState(false);
  const { setColorScheme } = useMantineColorScheme();
  const otherScheme = useComputedColorScheme() === 'dark' ? 'light' : 'dark';
  const page = useRef<HTMLDivElement>(null);
  useEffect(() => {
    page.current?.focus({ preventScroll: true });
    scrollTo(0, 0);
  }, [path]);
  return (
    <AppShell
      header={{ height: 48 }}
      navbar={{ width: 200, breakpoint: 'sm', collapsed: { mobile: !isOpen } }}
      padding="lg"
    >
      <AppShell.Header>
        <a className="skip" href="#page">
          Skip to the page
        </a>
        <Group h="100%" px="md" gap="xs" wrap="nowrap">
          <Burger
            opened={isOpen}
            onClick={() => setOpen(!isOpen)}
            hiddenFrom="sm"
            size="sm"
            aria-label="Menu"
            aria-expanded={isOpen}
          />
          <img src={logo} alt="" width={22} />
          <Text fw={600} w={150} visibleFrom="sm">
            Galley
          </Text>
          <WorkspaceSwitcher />
          <ActionIcon
            ml="auto"
            variant="default"
            aria-label={`Use the ${otherScheme} theme`}
            onClick={() => setColorScheme(otherScheme)}
          >
            {otherScheme === 'dark' ? <Moon size={15} /> : <Sun size={15} />}
          </ActionIcon>
          <Button variant="default" size="xs" flex="none" onClick={() => void signOut()}>
            Sign out
          </Button>
        </Group>
      </AppShell.Header>
      <AppShell.Navbar
        p="xs"
        className="navigation"
        aria-label="Sections"
        display={{ base: isOpen ? 'flex' : 'none', sm: 'flex' }}
      >
        <Navigation onFollow={() => setOpen(false)} />
      </AppShell.Navbar>
      <AppShell.Main>
        <Stack id="page" className="page" tabIndex={-1} ref={page}>
          <OfflineBanner />
          <Pages key={path} />
        </Stack>
      </AppShell.Main>
    </AppShell>
  );
}
