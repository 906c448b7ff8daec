export { LiveScoringService } from './evaluation/live-scoring.service.js';
export { CreatePromptDto } from './prompt.dto.js';
export { PromptsService } from './prompts.across-workspaces.js';
export { PromptsModule } from './prompts.module.js';
export { DefaultPromptRegistry } from './registry/default-prompt.registry.js';
export { PromptResolver, PromptVersionRef } from './registry/prompt-resolver.service.js';
export { AGENT_NAME, parseVariables, type Variables } from './variables.js';
export { PromptVersionsService } from './versions/prompt-versions.across-workspaces.js';
