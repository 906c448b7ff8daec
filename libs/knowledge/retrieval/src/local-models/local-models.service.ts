import { availableParallelism } from 'node:os';
import { join } from 'node:path';
import { Injectable, type OnApplicationShutdown, type OnModuleInit } from '@nestjs/common';
import { ModelError } from '#ai/models';
import { Config, StartupError } from '#platform/config';
import { Logger } from '#platform/observability';
import type { ModelTask, RunRequest } from './messages.js';
import { prepareModelFiles } from './model-files.js';
import { ModelProcess } from './model-process.js';
import { prepareRuntime } from './runtime.js';

/** More threads hardly speed up a small model. One core is left for Galley and Postgres. */
const THREADS = Math.max(1, Math.min(4, availableParallelism() - 1));

/** The embedding model and the reranker, where they run on this machine. They cost no tokens. */
@Injectable()
export class LocalModelsService implements OnModuleInit, OnApplicationShutdown {
  private readonly processes = new Map<ModelTask, ModelProcess>();

  constructor(
    private readonly config: Config,
    private readonly logger: Logger,
  ) {}

  /** Galley does not start with a model that cannot run. */
  async onModuleInit(): Promise<void> {
    const { local } = this.config.retrieval;
    const cache = local.folder ?? join(this.config.server.dataDir, 'models');
    for (const task of ['embedding', 'rerank'] as const) {
      const model = local[task];
      if (model === undefined) continue;
      const folder = await prepareModelFiles(model, cache, local, this.logger);
      const runtime = await prepareRuntime(cache, this.logger);
      const process = new ModelProcess({ task, folder, runtime, threads: THREADS });
      this.processes.set(task, process);
      await process.start().catch((error: unknown) => {
        this.onApplicationShutdown();
        throw new StartupError(
          `The local model ${model} cannot be used. ${(error as Error).message}`,
        );
      });
    }
  }

  onApplicationShutdown(): void {
    for (const process of this.processes.values()) process.close();
  }

  has(task: ModelTask): boolean {
    return this.config.retrieval.local[task] !== undefined;
  }

  embed(
    texts: readonly string[],
    purpose: 'query' | 'passage',
    signal: AbortSignal,
  ): Promise<number[][]> {
    return this.run('embedding', { texts, purpose }, signal);
  }

  /** Each text's relevance to the query, from 0 to 1. */
  async score(query: string, texts: readonly string[], signal: AbortSignal): Promise<number[]> {
    return (await this.run('rerank', { texts, query }, signal)).flat();
  }

  private async run(
    task: ModelTask,
    request: RunRequest,
    signal: AbortSignal,
  ): Promise<number[][]> {
    try {
      const process = this.processes.get(task);
      if (!process) throw new Error('It has not been loaded.');
      return await process.run(request, signal);
    } catch (err) {
      signal.throwIfAborted();
      this.logger.error({ err }, 'a local model failed');
      throw new ModelError('provider_error', "The local model failed. The server's log says why.", {
        transient: true,
      });
    }
  }
}
