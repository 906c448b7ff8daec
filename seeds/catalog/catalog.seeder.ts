import { Injectable } from '@nestjs/common';
import { ModelCatalogService } from '#ai/models';
import { SeedHistoryRepository } from '../seed-history.across-workspaces.js';
import { LIST_PRICES } from './list-prices.js';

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
    const models = Object.entries(LIST_PRICES)
      .filter(([id]) => !offered.includes(id))
      .map(([id, [input, output]]) => ({
        id,
        input_usd_per_million: input,
        output_usd_per_million: output,
      }));
    if (models.length === 0) return;
    await this.catalog.addMissingModels(models);
    await this.ledger.write(SEED, [...offered, ...models.map(({ id }) => id)]);
  }
}
