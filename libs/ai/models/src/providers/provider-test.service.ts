import { Injectable } from '@nestjs/common';
import { notFound } from '#platform/http';
import { OutboundHttpClient } from '#platform/outbound';
import { Timeout } from '#platform/timeout';
import { ModelError } from '../model-error.js';
import { createProtocol } from '../protocols/create-protocol.js';
import type { Endpoint, Protocol } from '../protocols/protocol.js';
import { RemoteProvider } from '../remote-provider.js';
import { ProviderClientService } from './provider-client.service.js';
import type { ProviderTestView } from './provider.view.js';

const TIMEOUT_SECONDS = 15;
const MAX_MODELS = 2000;
const MAX_NAME_LENGTH = 200;

function timedOut(): Error {
  const message = `The provider did not answer in ${TIMEOUT_SECONDS} s.`;
  return new ModelError('timeout', message, { transient: true });
}

function explain({ code, status, message }: ModelError): string {
  const isWrongUrl = status === 404 || status === 405 || code === 'provider_unreachable';
  if (isWrongUrl) return `Check base_url and protocol. ${message}`;
  return status === 400 || status === 403 ? `Check api_key. ${message}` : message;
}

/** Checks a provider's URL and key by asking for its list of models, which costs nothing. */
@Injectable()
export class ProviderTestService {
  constructor(
    private readonly clients: ProviderClientService,
    private readonly outbound: OutboundHttpClient,
  ) {}

  async test(id: number): Promise<ProviderTestView> {
    const chat = (await this.clients.listClients()).find((client) => client.id === id)?.chat;
    if (!(chat instanceof RemoteProvider)) throw notFound('provider', id);
    return this.check(chat.protocol);
  }

  /** For a provider that is not saved yet. */
  testEndpoint(endpoint: Endpoint): Promise<ProviderTestView> {
    return this.check(createProtocol(endpoint, this.outbound.dispatcher));
  }

  private async check(protocol: Protocol): Promise<ProviderTestView> {
    using timeout = new Timeout(TIMEOUT_SECONDS * 1000, { reason: timedOut });
    try {
      const listed = await protocol.listModels(timeout.signal);
      await protocol.requireValidKey?.(timeout.signal);
      const models = listed.filter(({ length }) => length <= MAX_NAME_LENGTH);
      return { ok: true, error: null, models: models.slice(0, MAX_MODELS) };
    } catch (error) {
      if (!(error instanceof ModelError)) throw error;
      return { ok: false, error: explain(error), models: [] };
    }
  }
}
