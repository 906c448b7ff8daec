import type { ReactNode } from 'react';
import { useMay, useWorkspace } from '../shell/session';
import { Page, Tabs } from '../ui/page';
import { Audit } from './audit';
import { General } from './general';
import { Keys } from './keys';
import { McpServers } from './mcp-servers';
import { Members } from './members';
import { Providers } from './providers';
import { Secrets } from './secrets';
import { Usage } from './usage';
import { Webhooks } from './webhooks';

type Tab = [string, string, ReactNode];

export default function Settings(): ReactNode {
  const forAll: Tab[] = [
    ['general', 'General', <General />],
    ['members', 'Members', <Members />],
    ['usage', 'Usage', <Usage />],
    ['providers', 'Providers', <Providers />],
    ['mcp', 'MCP servers', <McpServers />],
    ['secrets', 'Secrets', <Secrets />],
  ];
  const forAdmins: Tab[] = [
    ['keys', 'API keys', <Keys />],
    ['webhooks', 'Webhooks', <Webhooks />],
    ['audit', 'Audit', <Audit route="GET /api/workspaces/current/audit" />],
  ];
  return (
    <Page title="Settings" about={useWorkspace().name}>
      <Tabs base="/settings" tabs={useMay('admin') ? [...forAll, ...forAdmins] : forAll} />
    </Page>
  );
}
