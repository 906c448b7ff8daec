import { Injectable } from '@nestjs/common';
import { IsNull, MoreThan, Or } from 'typeorm';
import { currentContext } from '#platform/context';
import { Database } from '#platform/database';
import {
  ApiError,
  entityRows,
  invalidRequest,
  notFound,
  type Page,
  type PageQuery,
  paginate,
} from '#platform/http';
import { requireRoleTo, scopesCover } from '#tenancy/access';
import { PlanLimitsService } from '../plans/plan-limits.service.js';
import type { CreateApiKeyDto } from './api-key.dto.js';
import { ApiKey, newApiKey } from './api-key.entity.js';
import { apiKeyView, type ApiKeyView, type NewApiKeyView } from './api-key.view.js';
import { ScopeCatalogService } from './scope-catalog.service.js';

function scopesToGrant(wanted: string[] | null | undefined): string[] | null {
  const held = currentContext().scopes;
  const beyond = held && wanted?.find((scope) => !scopesCover(held, scope));
  if (!beyond) return wanted ?? (held ? [...held] : null);
  const message = `Your key lacks the scope ${beyond}, so it cannot grant it.`;
  throw new ApiError('permission_denied', message, { param: 'scopes' });
}

function expiryToGrant(wanted: Date | null | undefined): Date | null {
  const own = currentContext().expiresAt;
  if (!wanted) return own ?? null;
  if (wanted <= new Date()) throw invalidRequest('expires_at', 'must be in the future');
  if (!own || wanted <= own) return wanted;
  const message = `Your key expires at ${own.toISOString()}, and cannot make one that outlasts it.`;
  throw new ApiError('permission_denied', message, { param: 'expires_at' });
}

@Injectable()
export class ApiKeysService {
  constructor(
    private readonly database: Database,
    private readonly plan: PlanLimitsService,
    private readonly knownScopes: ScopeCatalogService,
  ) {}

  create({ name, role, scopes, expires_at }: CreateApiKeyDto): Promise<NewApiKeyView> {
    requireRoleTo(role, 'make a key');
    this.knownScopes.requireKnown(scopes ?? []);
    const { key, ...stored } = newApiKey();
    const grant = { role, scopes: scopesToGrant(scopes), expiresAt: expiryToGrant(expires_at) };
    return this.database.transaction(async (transaction) => {
      const keys = transaction.repository(ApiKey);
      await this.plan.requireCapacityFor('api_keys', transaction, () =>
        keys.countBy({ revokedAt: IsNull(), expiresAt: Or(IsNull(), MoreThan(new Date())) }),
      );
      await keys.insert({ name, ...grant, ...stored, userId: currentContext().userId });
      return { ...apiKeyView(await keys.findOneByOrFail(stored)), key };
    });
  }

  list(query: PageQuery): Promise<Page<ApiKeyView>> {
    return paginate(query, entityRows(this.database, ApiKey), apiKeyView);
  }

  async get(id: number): Promise<ApiKeyView> {
    return apiKeyView(await this.find(id));
  }

  /** Its row stays, so that the audit log's `api_key:<id>` keeps a name. */
  async revoke(id: number): Promise<void> {
    requireRoleTo((await this.find(id)).role, 'revoke a key');
    await this.database.transaction((transaction) =>
      transaction.repository(ApiKey).update({ id, revokedAt: IsNull() }, { revokedAt: new Date() }),
    );
  }

  private async find(id: number): Promise<ApiKey> {
    const key = await this.database.transaction((transaction) =>
      transaction.repository(ApiKey).findOneBy({ id }),
    );
    if (!key) throw notFound('API key', id);
    return key;
  }
}
