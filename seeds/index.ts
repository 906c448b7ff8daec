import { CatalogSeed } from './catalog/catalog-seed.js';
import { MarketplaceSeed } from './marketplace/marketplace-seed.across-workspaces.js';
import { PromptSeed } from './prompts/prompt-seed.js';
import { SeedsModule } from './seeds.module.js';
import { type Starter, StarterWorkspace } from './starter/starter-workspace.js';
import { TierSeed } from './tiers/tier-seed.js';

export { SeedsModule } from './seeds.module.js';
export { StarterWorkspace } from './starter/starter-workspace.js';
export type { Starter } from './starter/starter-workspace.js';
export { CatalogSeed } from './catalog/catalog-seed.js';
export { PromptSeed } from './prompts/prompt-seed.js';
export { MarketplaceSeed } from './marketplace/marketplace-seed.across-workspaces.js';
export { TierSeed } from './tiers/tier-seed.js';
