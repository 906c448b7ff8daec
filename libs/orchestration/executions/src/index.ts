export { WaitForResultQuery } from './api/execution.dto.js';
export { ExecutionView } from './api/execution.view.js';
export { hasEnded } from './engine/plan/run-state.js';
export { type AcceptedRun, ExecutionIntakeService } from './execution-intake.service.js';
export { ExecutionWatcher } from './execution-watcher.service.js';
export { ExecutionsModule } from './executions.module.js';
export { ExecutionQueryRepository } from './store/execution-query.repository.js';
