import { Injectable } from '@nestjs/common';
import { AGENT_NAME, parseVariables, PromptResolver, type PromptVersionRef } from '#ai/prompts';
import { invalidRequest } from '#platform/http';
import type { PersonaDto } from './agent.dto.js';
import type { Agent, Persona } from './agent.entity.js';

/**
 * Validates a persona, and returns it as it is stored. `parent` prefixes the field names in errors.
 */
export function personaOf(
  { system_prompt, prompt_slug, variables }: PersonaDto,
  parent = '',
): Persona {
  if ((system_prompt === undefined) === (prompt_slug === undefined)) {
    throw invalidRequest(`${parent}system_prompt`, 'or prompt_slug must be given, and not both');
  }
  if (prompt_slug !== undefined) {
    return { prompt_slug, variables: parseVariables(variables ?? {}, `${parent}variables`) };
  }
  if (variables) throw invalidRequest(`${parent}variables`, 'is only for a prompt_slug');
  return { system_prompt };
}

/** A persona is the agent's own text, or names one of the installation's prompts. */
@Injectable()
export class PersonaService {
  constructor(private readonly prompts: PromptResolver) {}

  async validate(given: PersonaDto): Promise<Persona> {
    const persona = personaOf(given);
    const { prompt_slug, variables = {} } = persona;
    if (prompt_slug !== undefined) await this.prompts.requireUsable(prompt_slug, variables);
    return persona;
  }

  /** Reads only caches. Throws `ApiError` if the prompt is missing, or needs other variables. */
  async resolveSystemPrompt({
    name,
    persona,
  }: Agent): Promise<{ text?: string; use?: PromptVersionRef }> {
    if (persona?.prompt_slug === undefined) return { text: persona?.system_prompt };
    const { prompt_slug, variables = {} } = persona;
    await this.prompts.requireUsable(prompt_slug, variables, 'persona.');
    return this.prompts.render(prompt_slug, { [AGENT_NAME]: name, ...variables });
  }
}
