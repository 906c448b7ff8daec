export { SeedsModule } from './seeds.module.js';
export { StarterWorkspace } from './starter/starter-workspace.js';
export type { Starter } from './starter/starter-workspace.js';
export { CatalogSeed } from './catalog/catalog-seed.js';
export { PromptSeed } from './prompts/prompt-seed.js';
export { MarketplaceSeed } from './marketplace/marketplace-seed.across-workspaces.js';
export { TierSeed } from './tiers/tier-seed.js';
