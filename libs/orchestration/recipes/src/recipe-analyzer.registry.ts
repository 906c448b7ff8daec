import { Injectable } from '@nestjs/common';
import { Registry } from '#platform/registry';
import { LearningData } from './learning-data.js';
import type { RecipeVersion } from './recipe-versions.js';

/** Knows a recipe's runs. The executions library is above this one, and registers. */
export interface Learner {
  learn(recipe: RecipeVersion): Promise<LearningData>;
}

@Injectable()
export class RecipeAnalyzerRegistry extends Registry<Learner> {}
