export { Items } from './items.across-workspaces.js';
export type { Release } from './items.across-workspaces.js';
export { MarketplaceModule } from './marketplace.module.js';
export { labelsOf, snapshotOf } from './snapshot.js';
