import { Injectable } from '@nestjs/common';
import { type TierSettings, TiersService } from '#channels/openai-api';
import { SeedHistoryRepository } from '../seed-history.across-workspaces.js';

const SEED = 'tiers';

const CPU = {
  requests_per_minute: 120,
  tokens_per_minute: 100_000,
  max_concurrent: 20,
  batch_concurrency: 8,
  request_timeout_seconds: 300,
  idle_timeout_seconds: 600,
  usd_per_million_tokens: 0.225,
};

const GPU = {
  requests_per_minute: 240,
  tokens_per_minute: 250_000,
  max_concurrent: 50,
  batch_concurrency: 16,
  request_timeout_seconds: 300,
  idle_timeout_seconds: 600,
  priority: 30,
  preemptable: true,
  retention_hours: 175,
};

const TIERS: Record<string, Partial<TierSettings>> = {
  free: {
    requests_per_minute: 60,
    tokens_per_minute: 10_000,
    min_burst: 3,
    monthly_tokens: 100_000,
    max_endpoints: 2,
    max_concurrent: 5,
    batch_concurrency: 1,
    request_timeout_seconds: 30,
    idle_timeout_seconds: 120,
    priority: 0,
    preemptable: true,
    usd_per_million_tokens: 0,
    retention_hours: 25,
  },
  cpu_amd: { ...CPU, priority: 20, retention_hours: 173 },
  cpu_intel: { ...CPU, priority: 25, retention_hours: 174 },
  gpu_nvidia: { ...GPU, usd_per_million_tokens: 0.75 },
  gpu_amd: { ...GPU, usd_per_million_tokens: 0.65 },
  gpu_intel: { ...GPU, usd_per_million_tokens: 0.6 },
  self_hosted: {
    own_providers: true,
    max_concurrent: 100,
    batch_concurrency: 64,
    request_timeout_seconds: 1800,
    idle_timeout_seconds: 3600,
    priority: 0,
    retention_hours: 384,
  },
};

/** Offers each tier once, so that what the operator has changed or deleted stays that way. */
@Injectable()
export class TierSeeder {
  constructor(
    private readonly ledger: SeedHistoryRepository,
    private readonly tiers: TiersService,
  ) {}

  async seed(): Promise<void> {
    const offered = (await this.ledger.read<string[]>(SEED)) ?? [];
    const fresh = Object.entries(TIERS).filter(([id]) => !offered.includes(id));
    if (fresh.length === 0) return;
    for (const [id, terms] of fresh) await this.tiers.addIfMissing(id, terms);
    await this.ledger.write(SEED, [...offered, ...fresh.map(([id]) => id)]);
  }
}
