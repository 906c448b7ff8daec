import { Injectable } from '@nestjs/common';
import {
  findSecretProblems,
  withoutPlainCredentials,
  WorkspaceSecretsService,
} from '#integrations/http-requests';
import { Transaction } from '#platform/database';
import { toCanonicalJson } from '#platform/json';
import { requireScopeTo } from '#tenancy/access';
import { CompiledHttpTool } from './compiled-http-tool.js';
import { HttpToolDto } from './http-tool.dto.js';
import { definitionOfHttpTool, HttpToolRepository } from './http-tool.repository.js';

const KIND = 'http:';

/** The name of the HTTP tool that `http:<name>` stands for. Undefined for any other tool. */
export function httpToolNameIn(tool: string): string | undefined {
  return tool.startsWith(KIND) ? tool.slice(KIND.length) : undefined;
}

function hasSameDefinition(a: HttpToolDto, b: HttpToolDto): boolean {
  return (
    toCanonicalJson({ ...definitionOfHttpTool(a), name: '' }) ===
    toCanonicalJson({ ...definitionOfHttpTool(b), name: '' })
  );
}

/** Copies HTTP tools along with the agents and recipes that use them. Their secrets stay behind. */
@Injectable()
export class HttpToolTransferService {
  constructor(
    private readonly rows: HttpToolRepository,
    private readonly secrets: WorkspaceSecretsService,
  ) {}

  /** The definitions of the HTTP tools among `tools`, or undefined if there are none. */
  async exportTools(
    tools: readonly string[],
    transaction: Transaction,
  ): Promise<HttpToolDto[] | undefined> {
    const names = tools.flatMap((tool) => httpToolNameIn(tool) ?? []);
    if (names.length === 0) return undefined;
    requireScopeTo('copy HTTP tools out of the workspace', 'http-tools:read');
    const found = await this.rows.findByNames(names, transaction);
    return found.map((tool) => ({
      ...definitionOfHttpTool(tool),
      request: withoutPlainCredentials(tool.request),
    }));
  }

  /**
   * Adds the tools that the workspace lacks. One whose name is taken by another tool gets a new
   * name, so `rename` must be applied to every use of them.
   */
  async importTools(
    tools: readonly HttpToolDto[] = [],
    param: string,
    transaction: Transaction,
  ): Promise<{ rename: (tool: string) => string; warnings: string[] }> {
    const names = new Map<string, string>();
    const warnings: string[] = [];
    if (tools.length > 0) {
      requireScopeTo('add HTTP tools', 'http-tools:write');
      await this.rows.lockAll(transaction);
    }
    for (const [index, tool] of tools.entries()) {
      const { template } = new CompiledHttpTool(tool, `${param}[${index}].`);
      const name = await this.findName(tool, transaction);
      await this.rows.save([{ ...tool, name }], transaction);
      names.set(KIND + tool.name, KIND + name);
      const problems = findSecretProblems(
        template,
        param,
        await this.secrets.listAllowedHosts(transaction),
      );
      warnings.push(...problems.map(({ message }) => `For the tool ${name}: ${message}`));
    }
    return { rename: (tool) => names.get(tool) ?? tool, warnings };
  }

  /** The first name that is free, or that this very tool already has. */
  private async findName(tool: HttpToolDto, transaction: Transaction): Promise<string> {
    for (let copy = 1; ; copy++) {
      const name = copy === 1 ? tool.name : `${tool.name.slice(0, 58)}_${copy}`;
      const [holder] = await this.rows.findByNames([name], transaction);
      if (!holder || hasSameDefinition(holder, tool)) return name;
    }
  }
}
