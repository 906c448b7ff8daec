import { Injectable, type OnApplicationBootstrap } from '@nestjs/common';
import { runAsSystem } from '#platform/context';
import { AcrossWorkspaces, sql } from '#platform/database';
import { ApiError } from '#platform/http';
import { Logger } from '#platform/observability';
import { AgentLifecycleService } from './agent-lifecycle.service.js';

/** Activates the inactive agents that have `auto_start`, when a process starts. */
@Injectable()
export class AgentAutoStartService implements OnApplicationBootstrap {
  constructor(
    private readonly database: AcrossWorkspaces,
    private readonly lifecycle: AgentLifecycleService,
    private readonly logger: Logger,
  ) {}

  async onApplicationBootstrap(): Promise<void> {
    const agents = await this.database.query(sql<{ workspace_id: string; id: number }>`
      SELECT workspace_id, id FROM agents WHERE auto_start AND status = 'inactive'`);
    for (const { workspace_id, id } of agents) {
      await runAsSystem(workspace_id, 'auto_start', () =>
        this.lifecycle.setStatus(id, 'active'),
      ).catch((error: unknown) => {
        if (!(error instanceof ApiError)) throw error;
        this.logger.warn(
          { workspace_id, agent_id: id, cause: error.message },
          'cannot start an agent',
        );
      });
    }
  }
}
