import type { CreatePromptDto, Variables } from '#ai/prompts';

export type BuiltInPrompt = CreatePromptDto & { readonly variables?: Variables };

export const NAMED = { agent_name: "The agent's name, unless another is given." };
