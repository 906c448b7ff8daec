import { Environment } from './environment.js';
import { type AccessSettings, readAccess } from './settings/access.js';
import { type ClerkSettings, readClerk } from './settings/clerk.js';
import { type ComposioSettings, readComposio } from './settings/composio.js';
import { type EngineSettings, readEngine } from './settings/engine.js';
import { type ModelSettings, readModels } from './settings/models.js';
import { type OutboundSettings, readOutbound } from './settings/outbound.js';
import { readServer, type ServerSettings } from './settings/server.js';

/** The operator's settings. Making one validates them all, and throws at the first bad one. */
export class Config {
  readonly server: ServerSettings;
  readonly access: AccessSettings;
  readonly clerk?: ClerkSettings;
  readonly outbound: OutboundSettings;
  readonly models: ModelSettings;
  readonly composio: ComposioSettings;
  readonly engine: EngineSettings;
  readonly variableNames: ReadonlySet<string>;

  constructor(variables: NodeJS.ProcessEnv) {
    const env = new Environment(variables);
    this.server = readServer(env);
    this.access = readAccess(env);
    this.clerk = readClerk(env);
    this.outbound = readOutbound(env);
    this.models = readModels(env);
    this.composio = readComposio(env);
    this.engine = readEngine(env);
    this.variableNames = env.names;
  }
}
