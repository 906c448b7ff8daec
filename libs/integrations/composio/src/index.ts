export { AppConnectionsService } from './app-connections.service.js';
export { ComposioError } from './composio-error.js';
export { ComposioModule } from './composio.module.js';
export { type AppAction, ComposioService } from './composio.service.js';
export {
  type ConnectionListener,
  ConnectionListenerRegistry,
} from './connection-listener.registry.js';
