import type { ReactNode } from 'react';
import { Audit } from '../settings/audit';
import { isOperator, useWorkspace } from '../shell/session';
import { Page, Tabs } from '../ui/page';
import { Empty } from '../ui/states';
import { Moderation } from './moderation';
import { Prompts } from './prompts';
import { Workspaces } from './workspaces';

type Tab = [string, string, ReactNode];

export default function Admin(): ReactNode {
  const workspace = useWorkspace();
  const shared: Tab[] = [
    ['moderation', 'Moderation', <Moderation />],
    ['prompts', 'Prompts', <Prompts />],
  ];
  const all: Tab[] = [
    ['workspaces', 'Workspaces', <Workspaces />],
    ...shared,
    ['audit', 'Audit', <Audit route="GET /api/admin/audit" />],
  ];
  return (
    <Page title="Admin" about="The whole installation.">
      {workspace.is_platform_admin ? (
        <Tabs base="/admin" tabs={isOperator(workspace) ? all : shared} />
      ) : (
        <Empty>Sign in with the operator’s key, or as a platform admin, to see this.</Empty>
      )}
    </Page>
  );
}
