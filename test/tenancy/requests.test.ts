import { randomUUID } from 'node:crypto';
import { describe, expect, it } from 'vitest';
import { TENANT_SECRET } from '../support/secrets.js';
import { withGalley } from '../support/stack.js';
import { until } from '../support/until.js';
import { RECIPES } from '../support/workspace.js';

const AUDIT = '/api/workspaces/current/audit';

let galley, model, acme;
withGalley((stack) => ({ galley, model, acme } = stack), {
  GALLEY_LEASE_SECONDS: '1',
  GALLEY_OUTBOUND_ALLOW: '127.0.0.1',
});

const newKey = () => ({ 'idempotency-key': randomUUID() });
const newAgent = () => ({ name: randomUUID(), agent_type: 'custom' });
const runsOf = async (recipe) => (await acme.get(`${RECIPES}/${recipe.id}/executions`)).total;

describe('Idempotency-Key', () => {
  it('makes one run of fifteen requests at once, and gives all one answer', async () => {
    const recipe = await acme.recipe(['once']);
    const request = ['POST', `${RECIPES}/${recipe.id}/execute`, { input_data: {} }, newKey()];

    const answers = await Promise.all(Array.from({ length: 15 }, () => acme.send(...request)));

    expect(new Set(answers.map(({ status, text }) => `${status} ${text}`)).size).toBe(1);
    expect(answers[0].status).toBe(202);
    expect(answers.filter(({ headers }) => headers.has('idempotent-replayed'))).toHaveLength(14);
    expect(new Set(answers.map(({ headers }) => headers.get('x-request-id'))).size).toBe(15);
    expect(await runsOf(recipe)).toBe(1);
    expect((await acme.get(`${AUDIT}?resource_id=${answers[0].body.execution_id}`)).total).toBe(1);
  });

  it('refuses the key with another body or route, until a day has passed', async () => {
    const key = newKey();
    await acme.send('POST', '/api/agents', newAgent(), key);

    for (const path of ['/api/agents', RECIPES]) {
      expect(await acme.refusal('POST', path, newAgent(), key)).toMatchObject({
        status: 409,
        param: 'Idempotency-Key',
      });
    }
    await galley.sql('UPDATE idempotency_keys SET expires_at = now()');
    expect((await acme.send('POST', '/api/agents', newAgent(), key)).status).toBe(201);
  });

  it('uses up no key on a refusal', async () => {
    const key = newKey();

    expect((await acme.send('POST', '/api/agents', {}, key)).status).toBe(400);
    expect((await acme.send('POST', '/api/agents', newAgent(), key)).status).toBe(201);
    const long = { 'idempotency-key': 'k'.repeat(256) };
    expect((await acme.send('POST', '/api/agents', newAgent(), long)).status).toBe(400);
  });

  it("gives no caller another's answer", async () => {
    const request = ['POST', '/api/api-keys', { name: 'k', role: 'admin' }, newKey()];
    const { key } = (await acme.send(...request)).body;

    expect((await acme.send(...request)).body.key).toBe(key);
    for (const other of [galley.as(key), await galley.newWorkspace()]) {
      expect((await other.send(...request)).body.key).not.toBe(key);
    }
  });

  it("holds on the operator's routes", async () => {
    const request = ['POST', '/api/admin/workspaces', { name: 'Once' }, newKey()];

    const [first, second] = await Promise.all([1, 2].map(() => galley.operator.send(...request)));

    expect([second.status, second.body]).toEqual([201, first.body]);
    expect((await galley.operator.get('/api/admin/workspaces?search=Once')).total).toBe(1);
  });

  it('knows an upload again, though its boundary is new', async () => {
    const key = newKey();
    const upload = (word) => {
      const form = new FormData();
      form.set('file', new Blob([`${word} `.repeat(40_000)]), 'notes.txt');
      return acme.send('POST', '/api/documents/upload', form, key);
    };

    const answers = await Promise.all(['same', 'same', 'same'].map(upload));

    expect(answers.map(({ status, text }) => [status, text])).toEqual(
      Array(3).fill([201, answers[0].text]),
    );
    for (const word of ['else', 'longer']) expect((await upload(word)).status).toBe(409);
  });

  it('gives a streamed answer again, but not one that failed', async () => {
    model.on('streamed', { status: 400 }, 'the answer');
    const path = `/api/agents/${(await acme.agent()).id}/execute`;
    const request = ['POST', path, { input: 'streamed', stream: true }, newKey()];
    expect((await acme.send(...request)).text).toContain('event: error');

    const [first, second] = await Promise.all([1, 2].map(() => acme.send(...request)));

    expect(first.text).toContain('the answer');
    expect(second.text).toBe(first.text);
    expect(second.headers.get('content-type')).toBe(first.headers.get('content-type'));
    expect(model.callsFor('streamed')).toHaveLength(2);
  });

  it('does not double a run when Galley dies between accepting it and answering', async () => {
    const release = model.hold('dying');
    const recipe = await acme.recipe(['dying']);
    const request = ['POST', `${RECIPES}/${recipe.id}/execute?wait=30`, {}, newKey()];
    const lost = acme.send(...request).catch(() => 'lost');
    await model.untilCalled('dying');

    await galley.killAndRestart();
    release();

    expect(await lost).toBe('lost');
    expect((await acme.send(...request)).body.status).toBe('completed');
    expect(await runsOf(recipe)).toBe(1);
  });

  it('keeps the answer, and the audit entry, of a caller who has hung up', async () => {
    const release = model.hold('impatient');
    const recipe = await acme.recipe(['impatient']);
    const [path, key] = [`${RECIPES}/${recipe.id}/execute?wait=30`, newKey()];
    const hangUp = new AbortController();
    const headers = { ...key, 'x-api-key': acme.key };
    const first = fetch(galley.url + path, { method: 'POST', headers, signal: hangUp.signal });
    await model.untilCalled('impatient');
    hangUp.abort();
    await expect(first).rejects.toThrow();
    release();

    const again = await acme.send('POST', path, undefined, key);

    expect(again.headers.get('idempotent-replayed')).toBe('true');
    await until(
      async () => (await acme.get(`${AUDIT}?resource_id=${again.body.execution_id}`)).total === 1,
    );
  });
});

describe('the audit log', () => {
  it("says who changed what and when, and keeps no field's secret", async () => {
    const team = await galley.newWorkspace();
    const { actor } = await team.get('/api/workspaces/current');
    const provider = { name: 'p', base_url: model.url, api_key: TENANT_SECRET };
    const { body, headers } = await team.send('POST', '/api/providers', provider);
    await team.post('/api/api-keys', { name: 'k', role: 'viewer' });
    await team.refusal('POST', '/api/agents', {});

    expect((await team.get(AUDIT)).items).toMatchObject([
      { action: 'POST /api/api-keys', details: { values: { role: 'viewer' } } },
      {
        actor,
        action: 'POST /api/providers',
        resource_id: String(body.id),
        details: { fields: ['name', 'base_url', 'api_key'] },
        request_id: headers.get('x-request-id'),
        created_at: expect.stringMatching(/Z$/),
      },
      { actor: 'operator:key', action: 'POST /api/admin/workspaces' },
    ]);
    expect((await team.get(`${AUDIT}?to=2001-01-01T00:00:00Z`)).total).toBe(0);
  });

  it('shows a workspace all that the operator does in it and to it', async () => {
    const team = await galley.newWorkspace();
    await galley.operator.get(`/api/agents?workspace_id=${team.id}`);
    await galley.operator.put(`/api/admin/workspaces/${team.id}`, { plan: 'starter' });

    expect((await team.get(`${AUDIT}?actor=operator:key&limit=2`)).items).toMatchObject([
      { action: 'PUT /api/admin/workspaces/:id', details: { values: { plan: 'starter' } } },
      { action: 'GET /api/agents' },
    ]);
  });

  it("cannot be altered by a tenant's SQL, and nor can the plan", async () => {
    for (const statement of [
      `UPDATE audit_log SET actor = 'x'`,
      'DELETE FROM audit_log',
      'TABLE platform_audit_log',
      `UPDATE workspaces SET plan = 'unlimited'`,
    ]) {
      await expect(galley.sqlIn(acme, statement)).rejects.toThrow('permission denied');
    }
  });
});
