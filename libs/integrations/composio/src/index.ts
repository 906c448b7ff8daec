export { AppConnections } from './app-connections.js';
export { ComposioError } from './composio-error.js';
export { type AppAction, Composio } from './composio.js';
export { ComposioModule } from './composio.module.js';
export {
  type ConnectionListener,
  ConnectionListenerRegistry,
} from './connection-listener.registry.js';
