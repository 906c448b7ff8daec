import {
  Activity,
  BookOpen,
  Bot,
  FileText,
  Inbox,
  LayoutDashboard,
  MessageSquare,
  Search,
  Settings,
  Shield,
  Store,
  Workflow,
  Wrench,
} from 'lucide-react';
import type { ReactNode } from 'react';
import { Link, useLocation } from 'wouter';
import { useApi } from '../api/queries';
import { count } from '../ui/format';
import { useWorkspace } from './session';

/** A section whose address is inside another's comes after it. */
const SECTIONS = [
  ['/', 'Overview', LayoutDashboard],
  ['/recipes', 'Recipes', Workflow],
  ['/runs', 'Runs', Activity],
  ['/runs/approvals', 'Approvals', Inbox],
  ['/agents', 'Agents', Bot],
  ['/agents/tools', 'Tools', Wrench],
  ['/chats', 'Chat', MessageSquare],
  ['/documents', 'Documents', FileText],
  ['/search', 'Search', Search],
  ['/marketplace', 'Marketplace', Store],
  ['/settings', 'Settings', Settings],
  ['/admin', 'Admin', Shield],
] as const;

function PendingCount(): ReactNode {
  const total = useApi(
    'GET /api/approvals',
    { query: { status: 'pending', limit: 1 } },
    { every: () => 15_000 },
  ).data?.total;
  return total ? <span className="count">{count(total)}</span> : null;
}

export function Navigation({ onFollow }: { onFollow: () => void }): ReactNode {
  const { is_platform_admin } = useWorkspace();
  const [path] = useLocation();
  const [current] =
    SECTIONS.findLast(([href]) => path === href || path.startsWith(`${href}/`)) ?? [];
  return (
    <>
      {SECTIONS.filter(([href]) => href !== '/admin' || is_platform_admin).map(
        ([href, label, Icon]) => (
          <Link
            key={href}
            href={href}
            aria-current={href === current ? 'page' : undefined}
            onClick={onFollow}
          >
            <Icon size={16} /> {label} {label === 'Approvals' && <PendingCount />}
          </Link>
        ),
      )}
      <a href="/docs" style={{ marginTop: 'auto' }}>
        <BookOpen size={16} /> API explorer
      </a>
    </>
  );
}
