import { Injectable } from '@nestjs/common';
import { ApiProperty, ApiSchema } from '@nestjs/swagger';
import { ApiError, ApiNullable, invalidRequest } from '#platform/http';
import { fillVariables, requireValues, type Variables } from '../variables.js';
import { ActivePromptCache } from './active-prompt-cache.across-workspaces.js';
import { type DefaultPrompt, DefaultPromptRegistry } from './default-prompt.registry.js';

@ApiSchema({ name: 'PromptUse' })
export class PromptVersionRef {
  @ApiProperty() readonly slug!: string;
  @ApiNullable(String, 'Null for the built-in text.') readonly version_id!: string | null;
  @ApiNullable(Number, 'Null for the built-in text.') readonly version_number!: number | null;
}

export interface RenderedPrompt {
  readonly text: string;
  readonly use: PromptVersionRef;
}

/** The one place to get a system prompt: its active version, or else its built-in text. */
@Injectable()
export class PromptResolver {
  constructor(
    private readonly active: ActivePromptCache,
    private readonly defaults: DefaultPromptRegistry,
  ) {}

  async render(slug: string, values: Variables = {}): Promise<RenderedPrompt> {
    const found = await this.find(slug);
    if (found) return { text: fillVariables(found.content, values), use: found.use };
    const message = `The prompt ${slug} is switched off. Set another persona, or ask the operator.`;
    throw new ApiError('invalid_state', message);
  }

  /**
   * Throws a 400 unless a persona can use this prompt and these values. `parent` prefixes the field
   * names.
   */
  async requireUsable(slug: string, values: Variables, parent = ''): Promise<void> {
    const found = await this.find(slug);
    if (!found) {
      throw invalidRequest(
        `${parent}prompt_slug`,
        `names no usable prompt: ${slug}. See GET /api/prompts`,
      );
    }
    requireValues(values, found.variables ?? {}, `${parent}variables`);
  }

  private async find(
    slug: string,
  ): Promise<(DefaultPrompt & { use: PromptVersionRef }) | undefined> {
    const prompt = (await this.active.getAll()).get(slug);
    if (prompt?.is_active) {
      const { id, version_number, content } = prompt.active_version;
      const use = { slug, version_id: id, version_number };
      return { slug, content, variables: prompt.variables, use };
    }
    const builtIn = this.defaults.getAll().find((candidate) => candidate.slug === slug);
    return builtIn && { ...builtIn, use: { slug, version_id: null, version_number: null } };
  }
}
