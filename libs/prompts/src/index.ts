export { LiveScoring } from './evaluation/live-scoring.js';
export type { CreatePromptDto } from './prompt.dto.js';
export { Prompts } from './prompts.across-workspaces.js';
export { PromptsModule } from './prompts.module.js';
export { PromptRegistry, PromptUse } from './registry/prompt-registry.js';
export type { FilledPrompt } from './registry/prompt-registry.js';
export { AGENT_NAME, variablesOf } from './variables.js';
export type { Variables } from './variables.js';
export { PromptVersions } from './versions/prompt-versions.across-workspaces.js';
