export { Logger } from './logger.js';
export { currentTraceParent, observed, type Operation, untraced } from './observed.js';
export { addTelemetryHooks } from './request-telemetry.hook.js';
export { Telemetry } from './telemetry.js';
