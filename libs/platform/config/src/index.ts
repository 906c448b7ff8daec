export { Config } from './config.js';
export { packagePath, VERSION } from './package.js';
export type { ClerkSettings } from './settings/clerk.js';
export type { DatabaseSettings } from './settings/database.js';
export { MODEL_PRESETS, MODEL_PROTOCOLS, type ModelProtocol } from './settings/model-presets.js';
export type { AllowedTarget } from './settings/outbound.js';
export type { BucketSettings } from './settings/storage.js';
export type { TraceSettings } from './settings/telemetry.js';
export { StartupError } from './startup-error.js';
