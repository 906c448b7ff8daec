export { comparisonsOf, type Condition, conditionHolds } from './definition/condition.js';
export { ExecutionConfig } from './definition/definition.dto.js';
export { findStep, type PlannedStep, type StepList } from './definition/planned-step.js';
export { RecipePlan } from './definition/recipe-plan.js';
export { describeReference, type Reference } from './definition/reference.js';
export { isWaitInSeconds, reachesOutside } from './definition/step-parser.js';
export { flattenSteps } from './definition/step-tree.js';
export {
  EVENT_NAME,
  MAX_CONCURRENCY,
  MAX_ITEMS,
  MAX_WAIT_SECONDS,
  STEP_KINDS,
  type StepKind,
} from './definition/step.dto.js';
export { type ExportedRecipe, RecipeExporter } from './files/recipe-exporter.service.js';
export { MAX_AGENTS_IN_FILE, RecipeParts } from './files/recipe-file.dto.js';
export { RecipeImporter } from './files/recipe-importer.service.js';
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
