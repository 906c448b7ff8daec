export { CatalogSeeder } from './catalog/catalog.seeder.js';
export { MarketplaceSeeder } from './marketplace/marketplace.across-workspaces.js';
export { PromptSeeder } from './prompts/prompt.seeder.js';
export { SeedsModule } from './seeds.module.js';
export { type Starter, StarterWorkspaceSeeder } from './starter/starter-workspace.seeder.js';
export { TierSeeder } from './tiers/tier.seeder.js';
