export { holds } from './definition/condition.js';
export { ExecutionConfig, MAX_STEPS } from './definition/definition.dto.js';
export type { PlannedStep } from './definition/planned-step.js';
export { RecipePlan } from './definition/recipe-plan.js';
export { describeReference, type Reference } from './definition/reference.js';
export { RecipeFiles, type TakenRecipe } from './files/recipe-files.js';
export { LearningData } from './learning-data.js';
export { type Learner, RecipeAnalyzerRegistry } from './recipe-analyzer.registry.js';
export { RecipeSchedules, ScheduleFields, type Scheduler } from './recipe-schedules.js';
export { type RecipeVersion, RecipeVersions } from './recipe-versions.js';
export { CreateRecipeDto, PortableRecipe } from './recipe.dto.js';
export { RecipeView } from './recipe.view.js';
export { Recipes } from './recipes.js';
export { RecipesModule } from './recipes.module.js';
export {
  SCHEDULE_RULES,
  ScheduleDto,
  type SignatureScheme,
  TriggerConfigDto,
} from './schedule.dto.js';
