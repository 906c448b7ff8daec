import { readFileSync } from 'node:fs';
import { Injectable } from '@nestjs/common';
import { ModelCatalogService, PriceListDto } from '#ai/models';
import { packagePath } from '#platform/config';
import { validateDto } from '#platform/http';
import { SeedHistoryRepository } from '../seed-history.across-workspaces.js';

const SEED = 'model catalog';

/** Offers each model once, so that what the operator has changed or deleted stays that way. */
@Injectable()
export class CatalogSeeder {
  constructor(
    private readonly ledger: SeedHistoryRepository,
    private readonly catalog: ModelCatalogService,
  ) {}

  async seed(): Promise<void> {
    const offered = (await this.ledger.read<string[]>(SEED)) ?? [];
    const file = readFileSync(packagePath('seeds', 'catalog', 'list-prices.json'), 'utf8');
    const listed = validateDto(PriceListDto, JSON.parse(file) as object).models;
    const models = listed.filter(({ id }) => !offered.includes(id));
    if (models.length === 0) return;
    await this.catalog.addMissingModels(models);
    await this.ledger.write(SEED, [...offered, ...models.map(({ id }) => id)]);
  }
}
