export { OpenAiApiModule } from './openai-api.module.js';
export { TierSettings } from './tiers/tier.dto.js';
export { TiersService } from './tiers/tiers.across-workspaces.js';
