import { once } from 'node:events';
import { Worker } from 'node:worker_threads';
import { Injectable } from '@nestjs/common';
import {
  findSecretProblems,
  RequestTemplate,
  WorkspaceSecretsService,
} from '#integrations/http-requests';
import { currentWorkspaceId } from '#platform/context';
import { Database, Transaction } from '#platform/database';
import { ApiError, invalidRequest } from '#platform/http';
import { valueAt } from '#platform/json';
import { Semaphore } from '#platform/semaphore';
import { valueAsText } from '#platform/templates';
import { Timeout } from '#platform/timeout';
import { CompiledHttpTool } from '../compiled-http-tool.js';
import { HttpToolDto, ImportedHttpToolsView, ImportHttpToolsDto } from '../http-tool.dto.js';
import { HttpToolRepository } from '../http-tool.repository.js';
import type { ConversionResult } from './conversion-thread.js';
import type { ConversionRequest } from './convert-description.js';

const CONVERSION_SECONDS = 120;
const CONVERSION_MEGABYTES = 1024;
const THREADS = 2;

function hostOf({ request }: HttpToolDto): string {
  return new URL(request.url).host;
}

/** Reading a large description takes seconds, so it has a thread of its own. */
async function convertInThread(request: ConversionRequest): Promise<ImportedHttpToolsView> {
  const thread = new Worker(new URL('./conversion-thread.js', import.meta.url), {
    workerData: request,
    resourceLimits: { maxOldGenerationSizeMb: CONVERSION_MEGABYTES },
  });
  using timeout = new Timeout(CONVERSION_SECONDS * 1000);
  let result: ConversionResult;
  try {
    [result] = (await once(thread, 'message', { signal: timeout.signal })) as [ConversionResult];
  } catch (error) {
    if (
      !timeout.expired &&
      valueAt({ ...(error as object) }, ['code']) !== 'ERR_WORKER_OUT_OF_MEMORY'
    )
      throw error;
    throw invalidRequest(
      'openapi',
      'takes too much time or memory to read. Send it as JSON, and name the operations that you need',
    );
  } finally {
    void thread.terminate();
  }
  if ('view' in result) return result.view;
  throw new ApiError('invalid_request', result.refusal.message, { param: result.refusal.param });
}

/** Makes HTTP tools from an OpenAPI description. A second import brings them up to date. */
@Injectable()
export class OpenApiImportService {
  private readonly threads = new Semaphore(THREADS);
  private readonly importing = new Set<string>();

  constructor(
    private readonly database: Database,
    private readonly rows: HttpToolRepository,
    private readonly secrets: WorkspaceSecretsService,
  ) {}

  async import({
    openapi,
    dry_run,
    ...options
  }: ImportHttpToolsDto): Promise<ImportedHttpToolsView> {
    // Checked here, so that a bad header is not reported once for each operation.
    new RequestTemplate(
      { method: 'GET', url: 'https://api.example/', headers: options.headers },
      'request',
      () => undefined,
    );
    const workspaceId = currentWorkspaceId();
    if (this.importing.has(workspaceId)) {
      throw new ApiError(
        'capacity_exceeded',
        'This workspace is importing another description. Try again in a moment.',
        { retryAfterSeconds: 5 },
      );
    }
    this.importing.add(workspaceId);
    try {
      const converted = await this.threads.run(() =>
        convertInThread({ ...options, text: valueAsText(openapi) }),
      );
      return await this.database.transaction((transaction) =>
        this.save(converted, dry_run === true, transaction),
      );
    } finally {
      this.importing.delete(workspaceId);
    }
  }

  private async save(
    converted: ImportedHttpToolsView,
    isDryRun: boolean,
    transaction: Transaction,
  ): Promise<ImportedHttpToolsView> {
    await this.rows.lockAll(transaction);
    const existing = await this.rows.findByNames(
      converted.items.map(({ name }) => name),
      transaction,
    );
    const hosts = new Map(existing.map((tool) => [tool.name, hostOf(tool)]));
    const isAnothers = (tool: HttpToolDto): boolean =>
      (hosts.get(tool.name) ?? hostOf(tool)) !== hostOf(tool);
    const items = converted.items.filter((tool) => !isAnothers(tool));
    const clashes = converted.items.filter(isAnothers).map(({ operation, name }) => ({
      operation,
      reason: `The tool ${name} already calls ${hosts.get(name)}. Give a prefix, or delete that tool.`,
    }));
    if (!isDryRun) await this.rows.save(items, transaction);
    const [first] = items;
    const secretProblems = first
      ? findSecretProblems(
          new CompiledHttpTool(first).template,
          'request',
          await this.secrets.listAllowedHosts(transaction),
        )
      : [];
    return {
      items,
      skipped: [...converted.skipped, ...clashes],
      warnings: [...secretProblems, ...converted.warnings],
    };
  }
}
