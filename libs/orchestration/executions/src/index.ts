export { ExecutionHistory } from './execution-history.js';
export { type Accepted, ExecutionIntake } from './execution-intake.js';
export { ExecutionWatch } from './execution-watch.js';
export { WaitQuery } from './execution.dto.js';
export { ExecutionView } from './execution.view.js';
export { ExecutionsModule } from './executions.module.js';
export { hasEnded } from './plan/run.js';
