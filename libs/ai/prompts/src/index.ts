export { LiveScoring } from './evaluation/live-scoring.js';
export { CreatePromptDto } from './prompt.dto.js';
export { Prompts } from './prompts.across-workspaces.js';
export { PromptsModule } from './prompts.module.js';
export { DefaultPromptRegistry } from './registry/default-prompt.registry.js';
export { PromptRegistry, PromptUse } from './registry/prompt-registry.js';
export { AGENT_NAME, type Variables, variablesOf } from './variables.js';
export { PromptVersions } from './versions/prompt-versions.across-workspaces.js';
