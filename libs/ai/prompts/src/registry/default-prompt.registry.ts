import { Injectable } from '@nestjs/common';
import { Registry } from '#platform/registry';
import type { Variables } from '../variables.js';

/** The text that Galley ships for a slug. It is used while no stored version is active. */
export interface DefaultPrompt {
  readonly slug: string;
  readonly content: string;
  readonly variables?: Variables;
}

@Injectable()
export class DefaultPromptRegistry extends Registry<DefaultPrompt> {}
