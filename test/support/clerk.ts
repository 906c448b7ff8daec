import { createSign, generateKeyPairSync, randomUUID } from 'node:crypto';

export const SITE = 'https://app.example.com';

export const encoded = (value) => Buffer.from(JSON.stringify(value)).toString('base64url');

export const newUserId = () => `user_${randomUUID().replaceAll('-', '')}`;

/** Signs session tokens as Clerk does, with a key of its own. */
export class Clerk {
  keyId = `ins_${randomUUID()}`;
  keys = generateKeyPairSync('rsa', { modulusLength: 2048 });
  pem = this.keys.publicKey.export({ format: 'pem', type: 'spki' });
  env = { CLERK_JWT_KEY: this.pem, CLERK_AUTHORIZED_PARTIES: SITE };

  token(claims = {}) {
    const now = Math.floor(Date.now() / 1000);
    const usual = { sub: newUserId(), sid: 'sess_1', azp: SITE, v: 2, sts: 'active' };
    const payload = { ...usual, iat: now, nbf: now - 10, exp: now + 600, ...claims };
    const text = `${encoded({ alg: 'RS256', typ: 'JWT', kid: this.keyId })}.${encoded(payload)}`;
    return `${text}.${createSign('RSA-SHA256').update(text).sign(this.keys.privateKey, 'base64url')}`;
  }

  /** A new user, who is a member of `workspace` and names it in each request. */
  async memberOf(workspace, role) {
    const user_id = newUserId();
    const { id } = await workspace.post('/api/workspaces/current/members', { user_id, role });
    const token = this.token({ sub: user_id });
    const client = workspace.galley.as(token, { 'x-workspace-id': workspace.id });
    return Object.assign(client, { id, user_id });
  }
}
