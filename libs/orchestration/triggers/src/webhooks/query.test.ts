import { expect, it } from 'vitest';
import { senderParametersIn } from './query.js';

it("keeps a sender's parameters, and leaves out Galley's own and the secret ones", () => {
  const kept = { ticket: '42', tag: ['a', 'b'], issue_key: 'A-1', author: '', design: 'x' };
  const dropped = ['wait', 'galley_reply', 'token', 'hub.verify_token', 'apiKey', 'X-API-KEY'];
  dropped.push('key', 'client_secret', 'sig', 'X-Amz-Signature', 'user[password]', 'accessToken');

  const query = { ...kept, ...Object.fromEntries(dropped.map((name) => [name, '1'])) };
  expect(senderParametersIn(query)).toEqual(kept);
});
