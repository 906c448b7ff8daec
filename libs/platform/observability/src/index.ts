export { currentTraceParent, instrument, runUntraced } from './instrument.js';
export { Logger } from './logger.js';
export { addTelemetryHooks } from './request-telemetry.hook.js';
export { Telemetry } from './telemetry.js';
