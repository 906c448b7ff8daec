export { conditionHolds } from './definition/condition.js';
export { ExecutionConfig, MAX_STEPS } from './definition/definition.dto.js';
export type { PlannedStep } from './definition/planned-step.js';
export { RecipePlan } from './definition/recipe-plan.js';
export { describeReference, type Reference } from './definition/reference.js';
export { type ExportedRecipe, RecipeTransferService } from './files/recipe-transfer.service.js';
export { type RecipeAnalyzer, RecipeAnalyzerRegistry } from './recipe-analyzer.registry.js';
export { RecipeLearningData } from './recipe-learning-data.js';
export {
  type RecipeScheduler,
  RecipeSchedulerRegistry,
  RecipeScheduleView,
} from './recipe-scheduler.registry.js';
export { type RecipeVersion, RecipeVersionsService } from './recipe-versions.service.js';
export { CreateRecipeDto, PortableRecipe } from './recipe.dto.js';
export { RecipeView } from './recipe.view.js';
export { RecipesModule } from './recipes.module.js';
export { RecipesService } from './recipes.service.js';
export {
  SCHEDULE_RULES,
  ScheduleDto,
  type SignatureScheme,
  TriggerConfigDto,
} from './schedule.dto.js';
