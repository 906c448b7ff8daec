export { labelsOf, parseSnapshot } from './item-snapshot.js';
export { ItemsRepository } from './items.across-workspaces.js';
export { MarketplaceModule } from './marketplace.module.js';
