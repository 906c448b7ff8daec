import { readFileSync } from 'node:fs';
import { Injectable } from '@nestjs/common';
import { ModelCatalogService, PriceListDto } from '#ai/models';
import { packagePath } from '#platform/config';
import { validateDto } from '#platform/http';
import { sha256Hex } from '#platform/secrets';
import { SeedHistoryRepository } from '../seed-history.across-workspaces.js';

const OFFERED_MODELS = 'model catalog';
const APPLIED_LIST = 'model price list';

/** Applies each new price list once. What the operator has changed or deleted stays that way. */
@Injectable()
export class CatalogSeeder {
  constructor(
    private readonly ledger: SeedHistoryRepository,
    private readonly catalog: ModelCatalogService,
  ) {}

  async seed(): Promise<void> {
    const file = readFileSync(packagePath('seeds', 'catalog', 'list-prices.json'), 'utf8');
    const digest = sha256Hex(file);
    if ((await this.ledger.read<{ digest: string }>(APPLIED_LIST))?.digest === digest) return;
    const offered = (await this.ledger.read<string[]>(OFFERED_MODELS)) ?? [];
    const { models } = validateDto(PriceListDto, JSON.parse(file) as object);
    const newIds = models.map(({ id }) => id).filter((id) => !offered.includes(id));
    await this.catalog.applyBuiltInList(models, newIds);
    await this.ledger.write(OFFERED_MODELS, [...offered, ...newIds]);
    await this.ledger.write(APPLIED_LIST, { digest });
  }
}
