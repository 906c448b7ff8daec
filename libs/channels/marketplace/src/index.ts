export { Items } from './items.across-workspaces.js';
export { MarketplaceModule } from './marketplace.module.js';
export { labelsOf, snapshotOf } from './snapshot.js';
