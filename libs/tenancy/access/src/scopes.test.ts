import { expect, it } from 'vitest';
import { areaOf, requireScope, scopesCover } from './scopes.js';

it.each([
  ['/api/agents/:id/start', 'agents'],
  ['/api/workflow-recipes/executions', 'recipes'],
  ['/api/v1/skills', 'skills'],
  ['/chat/api/:id/documents', 'chats'],
  ['/v1/chat/completions', 'gateway'],
  ['/:workspace_id/:endpoint_slug/v1/models', 'gateway'],
])('puts %s in %s', (url, area) => {
  expect(areaOf(url)).toBe(area);
});

it('opens one endpoint to its scope, and nothing else', () => {
  const call = (url, params) => () =>
    requireScope(['endpoint:help'], { method: 'POST', url, params }, 'editor');
  const url = '/:workspace_id/:endpoint_slug/v1/chat/completions';

  expect(call(url, { endpoint_slug: 'help' })).not.toThrow();
  expect(call(url, { endpoint_slug: 'sales' })).toThrow('gateway:write');
  expect(call('/v1/chat/completions', {})).toThrow('gateway:write');
  expect(scopesCover(['endpoint:write'], 'endpoint:read')).toBe(false);
});
