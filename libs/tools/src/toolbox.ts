import { Injectable } from '@nestjs/common';
import { invalidRequest } from '#http';
import { SearchDocumentsTool } from './search-documents.tool.js';
import type { Tool } from './tool.js';

/** The tools that an agent can be given, by name. */
@Injectable()
export class Toolbox {
  private readonly tools: readonly Tool[];

  constructor(searchDocuments: SearchDocumentsTool) {
    this.tools = [searchDocuments];
  }

  /** Refuses a name that is no tool's. */
  resolve(names: readonly string[]): Tool[] {
    return names.map((name, index) => {
      const tool = this.tools.find((candidate) => candidate.name === name);
      if (tool) return tool;
      const known = this.tools.map((candidate) => candidate.name).join(', ');
      throw invalidRequest(`tools[${index}]`, `names no tool. Use: ${known}`);
    });
  }
}
