export { currentTraceParent, instrument, type Operation, runUntraced } from './instrument.js';
export { Logger } from './logger.js';
export { addTelemetryHooks } from './request-telemetry.hook.js';
export { Telemetry } from './telemetry.js';
