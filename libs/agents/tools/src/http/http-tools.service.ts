import { Injectable } from '@nestjs/common';
import { findSecretProblems, WorkspaceSecretsService } from '#integrations/http-requests';
import { Database, Transaction } from '#platform/database';
import { ApiError, distinctWarnings } from '#platform/http';
import { CapabilityAssignmentsRegistry } from '../capability-assignments.registry.js';
import { CompiledHttpTool } from './compiled-http-tool.js';
import { HttpToolDto, SavedHttpToolView, UpdateHttpToolDto } from './http-tool.dto.js';
import { definitionOfHttpTool, HttpToolRepository } from './http-tool.repository.js';

/** Creates, changes and deletes a workspace's HTTP tools. */
@Injectable()
export class HttpToolsService {
  constructor(
    private readonly database: Database,
    private readonly rows: HttpToolRepository,
    private readonly secrets: WorkspaceSecretsService,
    private readonly assignments: CapabilityAssignmentsRegistry,
  ) {}

  create(fields: HttpToolDto): Promise<SavedHttpToolView> {
    return this.database.transaction(async (transaction) => {
      await this.rows.lockAll(transaction);
      await this.requireFreeName(fields.name, transaction);
      return this.save(fields, transaction);
    });
  }

  update(idOrName: string, changes: UpdateHttpToolDto): Promise<SavedHttpToolView> {
    return this.database.transaction(async (transaction) => {
      await this.rows.lockAll(transaction);
      const old = await this.rows.get(idOrName, transaction);
      const changed = { ...definitionOfHttpTool(old), ...changes };
      if (changed.name !== old.name) {
        await this.requireUnused(old.name, transaction);
        await this.requireFreeName(changed.name, transaction);
        await this.rows.rename(old.id, changed.name, transaction);
      }
      return this.save(changed, transaction);
    });
  }

  delete(idOrName: string): Promise<void> {
    return this.database.transaction(async (transaction) => {
      await this.rows.lockAll(transaction);
      const { id, name } = await this.rows.get(idOrName, transaction);
      await this.requireUnused(name, transaction);
      await this.rows.delete(id, transaction);
    });
  }

  private async save(fields: HttpToolDto, transaction: Transaction): Promise<SavedHttpToolView> {
    const tool = new CompiledHttpTool(fields);
    tool.compileSchema();
    await this.rows.save([fields], transaction);
    const secretProblems = findSecretProblems(
      tool.template,
      'request',
      await this.secrets.listAllowedHosts(transaction),
    );
    return {
      ...(await this.rows.get(fields.name, transaction)),
      warnings: distinctWarnings([...secretProblems, ...tool.warnings]),
    };
  }

  private async requireFreeName(name: string, transaction: Transaction): Promise<void> {
    if ((await this.rows.findByNames([name], transaction)).length === 0) return;
    throw new ApiError('conflict', 'Another HTTP tool has this name. Choose another.', {
      param: 'name',
    });
  }

  private async requireUnused(name: string, transaction: Transaction): Promise<void> {
    const agents = await this.assignments
      .getOnly()
      .findAgentNamesWithTool(`http:${name}`, transaction);
    if (agents.length === 0) return;
    throw new ApiError(
      'conflict',
      `These agents use this tool: ${agents.join(', ')}. Change their tools first.`,
    );
  }
}
