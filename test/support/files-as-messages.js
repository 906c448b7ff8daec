// Prints, as JSON, what the built `RunFilesService` makes of each list of references: its messages,
// or its error. The arguments are a workspace's id, and the lists as JSON.
import { RunFilesService } from '#orchestration/executions';
import { Config } from '#platform/config';
import { runAsSystem } from '#platform/context';
import { ConnectionPool, Database } from '#platform/database';
import { Logger } from '#platform/observability';
import { RetentionService } from '#platform/queue';
import { FileStore } from '#platform/storage';
import { RunFileReader } from '../../dist/libs/orchestration/executions/src/files/run-file-reader.service.js';
import { RunFileRepository } from '../../dist/libs/orchestration/executions/src/files/run-file.repository.js';

const [workspaceId, lists] = process.argv.slice(2);
const config = new Config(process.env);
const logger = new Logger(config);
const connections = await ConnectionPool.open(config.database, [], logger);
const files = new RunFilesService(
  new RunFileRepository(new Database(connections), new RetentionService()),
  new RunFileReader(config),
  new FileStore(config, logger),
);

const results = [];
for (const references of JSON.parse(lists)) {
  const messages = runAsSystem(workspaceId, 'test', () =>
    files.toMessages(references, new AbortController().signal),
  );
  results.push(await messages.catch(({ code, message }) => ({ code, message })));
}
process.stdout.write(JSON.stringify(results), () => process.exit());
