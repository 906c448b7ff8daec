export { labelsOf, parseSnapshot } from './item-snapshot.js';
export { MarketplaceItemsRepository } from './marketplace-items.across-workspaces.js';
export { MarketplaceModule } from './marketplace.module.js';
