export { GatewayModule } from './gateway.module.js';
export { TierTerms } from './tiers/tier.dto.js';
export { Tiers } from './tiers/tiers.across-workspaces.js';
