import { randomBytes } from 'node:crypto';
import { Injectable } from '@nestjs/common';
import { currentWorkspaceId } from '#platform/context';
import { Database, type Transaction } from '#platform/database';
import {
  ApiError,
  entityRows,
  notFound,
  type Page,
  type PageQuery,
  paginate,
} from '#platform/http';
import { OutboundHttpClient } from '#platform/outbound';
import { SecretBox } from '#platform/secrets';
import { OutboundEventsService } from './outbound-events.service.js';
import type { CreateWebhookEndpointDto, UpdateWebhookEndpointDto } from './webhook-endpoint.dto.js';
import { WebhookEndpoint } from './webhook-endpoint.entity.js';
import type { NewWebhookEndpointView, WebhookEndpointView } from './webhook-endpoint.view.js';

const MAX_ENDPOINTS = 20;

@Injectable()
export class WebhookEndpointsService {
  constructor(
    private readonly database: Database,
    private readonly outbound: OutboundHttpClient,
    private readonly secrets: SecretBox,
    private readonly events: OutboundEventsService,
  ) {}

  async create(fields: CreateWebhookEndpointDto): Promise<NewWebhookEndpointView> {
    const url = await this.checkAndEncryptUrl(fields.url);
    const secret = `whsec_${randomBytes(32).toString('base64')}`;
    return this.database.transaction(async (transaction) => {
      const endpoints = transaction.repository(WebhookEndpoint);
      await transaction.advisoryLock('count of webhook endpoints');
      if ((await endpoints.count()) >= MAX_ENDPOINTS) {
        throw new ApiError(
          'plan_limit_reached',
          `A workspace has up to ${MAX_ENDPOINTS} endpoints. Delete one.`,
        );
      }
      const sealed = this.secrets.encrypt(secret, currentWorkspaceId());
      const endpoint = await endpoints.save({ ...fields, url, secret: sealed });
      await this.events.clearCacheOnCommit(transaction);
      return { ...this.toView(endpoint), secret };
    });
  }

  list(query: PageQuery): Promise<Page<WebhookEndpointView>> {
    return paginate(query, entityRows(this.database, WebhookEndpoint), (endpoint) =>
      this.toView(endpoint),
    );
  }

  get(id: number): Promise<WebhookEndpointView> {
    return this.database.transaction((transaction) => this.read(id, transaction));
  }

  async update(id: number, changes: UpdateWebhookEndpointDto): Promise<WebhookEndpointView> {
    const url = changes.url && (await this.checkAndEncryptUrl(changes.url));
    return this.database.transaction(async (transaction) => {
      await transaction
        .repository(WebhookEndpoint)
        .update({ id }, { ...changes, url, updatedAt: new Date() });
      await this.events.clearCacheOnCommit(transaction);
      return this.read(id, transaction);
    });
  }

  delete(id: number): Promise<void> {
    return this.database.transaction(async (transaction) => {
      const { affected } = await transaction.repository(WebhookEndpoint).delete({ id });
      if (!affected) throw notFound('webhook endpoint', id);
      await this.events.clearCacheOnCommit(transaction);
    });
  }

  private async checkAndEncryptUrl(url: string): Promise<string> {
    await this.outbound.requireAllowed(url, 'url');
    return this.secrets.encrypt(url, currentWorkspaceId());
  }

  private async read(id: number, transaction: Transaction): Promise<WebhookEndpointView> {
    const endpoint = await transaction.repository(WebhookEndpoint).findOneBy({ id });
    if (!endpoint) throw notFound('webhook endpoint', id);
    return this.toView(endpoint);
  }

  private toView({
    id,
    url,
    events,
    enabled,
    description,
    createdAt,
    updatedAt,
  }: WebhookEndpoint): WebhookEndpointView {
    const opened = this.secrets.decrypt(url, currentWorkspaceId());
    return {
      id,
      url: opened,
      events,
      enabled,
      description,
      created_at: createdAt,
      updated_at: updatedAt,
    };
  }
}
