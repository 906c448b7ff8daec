import { Injectable } from '@nestjs/common';
import { Registry } from '#platform/registry';
import { RecipeLearningData } from './recipe-learning-data.js';
import type { RecipeVersion } from './recipe-versions.service.js';

/** What the recipes library needs from past runs. The executions module implements it. */
export interface RecipeAnalyzer {
  analyze(recipe: RecipeVersion): Promise<RecipeLearningData>;
}

@Injectable()
export class RecipeAnalyzerRegistry extends Registry<RecipeAnalyzer> {}
