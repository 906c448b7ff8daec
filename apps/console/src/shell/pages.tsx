import { Button } from '@mantine/core';
import { Component, lazy, type ReactNode, Suspense } from 'react';
import { Route, Switch } from 'wouter';
import { NoSuchPage } from '../ui/page';
import { Loading, Notice } from '../ui/states';

/** The server lists the first segments too, in console.controller.ts. */
const PAGES = Object.entries({
  '/': lazy(() => import('../overview/overview')),
  '/recipes': lazy(() => import('../recipes/recipes')),
  '/recipes/new': lazy(() => import('../recipes/wizard/wizard')),
  '/recipes/:id/edit': lazy(() => import('../recipes/wizard/wizard')),
  '/recipes/:id/:tab?': lazy(() => import('../recipes/recipe')),
  '/runs': lazy(() => import('../runs/runs')),
  '/runs/approvals/:tab?': lazy(() => import('../approvals/approvals')),
  '/runs/:id': lazy(() => import('../runs/run')),
  '/agents': lazy(() => import('../agents/agents')),
  '/agents/tools': lazy(() => import('../tools/tools')),
  '/agents/tools/import': lazy(() => import('../tools/import/import')),
  '/agents/tools/new': lazy(() => import('../tools/tool')),
  '/agents/tools/:id': lazy(() => import('../tools/tool')),
  '/agents/:id/:tab?': lazy(() => import('../agents/agent')),
  '/chats': lazy(() => import('../chats/chats')),
  '/chats/:id': lazy(() => import('../chats/chat')),
  '/documents': lazy(() => import('../documents/documents')),
  '/documents/sources': lazy(() => import('../documents/web-sources')),
  '/documents/:id': lazy(() => import('../documents/document')),
  '/search': lazy(() => import('../documents/search')),
  '/marketplace/items/:id': lazy(() => import('../marketplace/item')),
  '/marketplace/:tab?': lazy(() => import('../marketplace/marketplace')),
  '/settings/:tab?/:id?': lazy(() => import('../settings/settings')),
  '/admin/prompts/:id': lazy(() => import('../admin/prompt')),
  '/admin/:tab?/:id?': lazy(() => import('../admin/admin')),
});

/** A class, because only a class can catch. After an upgrade an open tab asks for files that are gone. */
export class Pages extends Component<object, { error?: Error }> {
  override state: { error?: Error } = {};

  static getDerivedStateFromError(error: Error): { error: Error } {
    return { error };
  }

  override render(): ReactNode {
    if (this.state.error) {
      return (
        <Notice tone="bad">
          This page could not be shown: {this.state.error.message}{' '}
          <Button size="xs" variant="default" onClick={() => location.reload()}>
            Reload
          </Button>
        </Notice>
      );
    }
    return (
      <Suspense fallback={<Loading />}>
        <Switch>
          {PAGES.map(([path, Page]) => (
            <Route key={path} path={path}>
              <Page />
            </Route>
          ))}
          <Route>
            <NoSuchPage />
          </Route>
        </Switch>
      </Suspense>
    );
  }
}
