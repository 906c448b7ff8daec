import { EnvironmentReader } from './environment-reader.js';
import { type AccessSettings, readAccess } from './settings/access.js';
import { type ChatSettings, readChats } from './settings/chats.js';
import { type ClerkSettings, readClerk } from './settings/clerk.js';
import { type CodeSettings, readCode } from './settings/code.js';
import { type ComposioSettings, readComposio } from './settings/composio.js';
import { type DatabaseSettings, readDatabase } from './settings/database.js';
import { type DocumentSettings, readDocuments } from './settings/documents.js';
import { type EngineSettings, readEngine } from './settings/engine.js';
import { type EvaluationSettings, readEvaluation } from './settings/evaluation.js';
import { type ModelSettings, readModels } from './settings/models.js';
import { type OutboundSettings, readOutbound } from './settings/outbound.js';
import { readRetrieval, type RetrievalSettings } from './settings/retrieval.js';
import { readServer, type ServerSettings } from './settings/server.js';
import { readStorage, type StorageSettings } from './settings/storage.js';
import { readTelemetry, type TelemetrySettings } from './settings/telemetry.js';

/**
 * The operator's settings. The constructor validates them all, and throws at the first bad one. Not
 * `@nestjs/config`, because commands and the embedded Postgres need settings before Nest starts.
 */
export class Config {
  readonly server: ServerSettings;
  readonly database: DatabaseSettings;
  readonly access: AccessSettings;
  readonly clerk?: ClerkSettings;
  readonly outbound: OutboundSettings;
  readonly models: ModelSettings;
  readonly composio: ComposioSettings;
  readonly documents: DocumentSettings;
  readonly retrieval: RetrievalSettings;
  readonly storage: StorageSettings;
  readonly chats: ChatSettings;
  readonly engine: EngineSettings;
  readonly code: CodeSettings;
  readonly evaluation: EvaluationSettings;
  readonly telemetry: TelemetrySettings;
  readonly variableNames: ReadonlySet<string>;

  constructor(variables: NodeJS.ProcessEnv) {
    const env = new EnvironmentReader(variables);
    this.database = readDatabase(env);
    this.server = readServer(env, this.database);
    this.access = readAccess(env);
    this.clerk = readClerk(env);
    this.outbound = readOutbound(env);
    this.models = readModels(env);
    this.composio = readComposio(env);
    this.documents = readDocuments(env);
    this.retrieval = readRetrieval(env, this.models);
    this.storage = readStorage(env);
    this.chats = readChats(env);
    this.engine = readEngine(env);
    this.code = readCode(env);
    this.evaluation = readEvaluation(env);
    this.telemetry = readTelemetry(env, this.database);
    this.variableNames = env.namesRead;
  }
}
