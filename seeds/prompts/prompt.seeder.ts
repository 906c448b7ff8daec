import { Injectable } from '@nestjs/common';
import { DefaultPromptRegistry, PromptsService, PromptVersionsService } from '#ai/prompts';
import { sha256Hex } from '#platform/secrets';
import { SeedHistoryRepository } from '../seed-history.across-workspaces.js';
import type { BuiltInPrompt } from './built-in-prompt.js';
import { EVALUATION } from './evaluation.js';
import { ORCHESTRATOR } from './orchestrator.js';
import { PERSONALITIES, PERSONAS } from './personas.js';
import { SPECIALIZED } from './specialized.js';

const SEED = 'prompts';
const AUTHOR = 'system';
const BUILT_IN = [...PERSONALITIES, ...PERSONAS, ...ORCHESTRATOR, ...SPECIALIZED, ...EVALUATION];

/** Offers each built-in text once. What an operator has written or chosen stays active. */
@Injectable()
export class PromptSeeder {
  constructor(
    private readonly ledger: SeedHistoryRepository,
    private readonly prompts: PromptsService,
    private readonly versions: PromptVersionsService,
    defaults: DefaultPromptRegistry,
  ) {
    for (const prompt of BUILT_IN) defaults.register(prompt);
  }

  async seed(): Promise<void> {
    const offered = (await this.ledger.read<string[]>(SEED)) ?? [];
    const keyOf = ({ slug, content }: BuiltInPrompt): string => `${slug} ${sha256Hex(content)}`;
    const fresh = BUILT_IN.filter((prompt) => !offered.includes(keyOf(prompt)));
    if (fresh.length === 0) return;
    await Promise.all(fresh.map((prompt) => this.seedPrompt(prompt)));
    await this.ledger.write(SEED, [...offered, ...fresh.map(keyOf)]);
  }

  private async seedPrompt(builtIn: BuiltInPrompt): Promise<void> {
    const { slug, content, variables = {} } = builtIn;
    const stored = await this.prompts.find(slug);
    if (!stored) {
      await this.prompts.create(builtIn, AUTHOR);
      return;
    }
    // The operator may have taken the slug first, for a prompt with other variables.
    const fits = Object.keys(variables).every((name) => name in stored.variables);
    if (!fits || stored.active_version.content === content) return;
    await this.versions.addBuiltInVersion(slug, content, AUTHOR);
  }
}
