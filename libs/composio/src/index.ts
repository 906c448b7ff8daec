export { AppConnections } from './app-connections.js';
export { ComposioError } from './composio-error.js';
export { Composio } from './composio.js';
export { ComposioModule } from './composio.module.js';
export type { AppAction } from './composio.js';
