import { Injectable } from '@nestjs/common';
import { AGENT_NAME, PromptRegistry, type PromptUse, variablesOf } from '#ai/prompts';
import { invalidRequest } from '#platform/http';
import type { PersonaDto } from './agent.dto.js';
import type { Agent, Persona } from './agent.entity.js';

/** A persona as it is stored, or a 400. `parent` is the path to its fields. */
export function personaOf(
  { system_prompt, prompt_slug, variables }: PersonaDto,
  parent = '',
): Persona {
  if ((system_prompt === undefined) === (prompt_slug === undefined)) {
    throw invalidRequest(`${parent}system_prompt`, 'or prompt_slug must be given, and not both');
  }
  if (prompt_slug !== undefined) {
    return { prompt_slug, variables: variablesOf(variables ?? {}, `${parent}variables`) };
  }
  if (variables) throw invalidRequest(`${parent}variables`, 'is only for a prompt_slug');
  return { system_prompt };
}

/** A persona is the agent's own text, or names one of the installation's prompts. */
@Injectable()
export class Personas {
  constructor(private readonly prompts: PromptRegistry) {}

  async checked(given: PersonaDto): Promise<Persona> {
    const persona = personaOf(given);
    const { prompt_slug, variables = {} } = persona;
    if (prompt_slug !== undefined) await this.prompts.requireUsable(prompt_slug, variables);
    return persona;
  }

  /** From memory. It throws `ApiError` when the prompt is not there, or needs other variables. */
  async textOf({ name, persona }: Agent): Promise<{ text?: string; use?: PromptUse }> {
    if (persona?.prompt_slug === undefined) return { text: persona?.system_prompt };
    const { prompt_slug, variables = {} } = persona;
    await this.prompts.requireUsable(prompt_slug, variables, 'persona.');
    return this.prompts.fill(prompt_slug, { [AGENT_NAME]: name, ...variables });
  }
}
