import { randomUUID } from 'node:crypto';
import { Injectable } from '@nestjs/common';
import {
  type FilledRequest,
  HttpRequestError,
  HttpRequestSender,
  previewRequest,
  type ReceivedResponse,
} from '#integrations/http-requests';
import { notFound } from '#platform/http';
import { stringifyJson } from '#platform/json';
import { TemplateError } from '#platform/templates';
import { Timeout } from '#platform/timeout';
import {
  type ToolSource,
  ToolSourceRegistry,
  ToolView,
  unusableToolError,
} from '../tool-source.registry.js';
import { type Tool, ToolCallError, type ToolContext } from '../tool.js';
import { CompiledHttpTool } from './compiled-http-tool.js';
import { HttpToolTrialView } from './http-tool.dto.js';
import { HttpToolRepository } from './http-tool.repository.js';

const CALL_SECONDS = 60;

/** `http:refund` is the workspace's HTTP tool `refund`. */
@Injectable()
export class HttpToolSource implements ToolSource {
  readonly kind = 'http';

  constructor(
    private readonly rows: HttpToolRepository,
    private readonly sender: HttpRequestSender,
    sources: ToolSourceRegistry,
  ) {
    sources.register(this);
  }

  async list(): Promise<ToolView[]> {
    return (await this.rows.listNames()).map(({ name, description }) => ({
      name: `http:${name}`,
      description,
    }));
  }

  async resolveTools(name: string): Promise<Tool[]> {
    const tool = await this.rows.findCompiled(name);
    if (!tool) throw unusableToolError(`There is no HTTP tool ${name}. Add it at /api/http-tools.`);
    const run: Tool['run'] = async (args, context) => {
      try {
        const { status, body, body_encoding } = await this.send(tool, args, context);
        return { content: stringifyJson({ status, body, body_encoding }) };
      } catch (error) {
        throw error instanceof HttpRequestError || error instanceof TemplateError
          ? new ToolCallError(error)
          : error;
      }
    };
    return [
      {
        name,
        description: tool.definition.description,
        parameters: tool.definition.input_schema,
        run,
      },
    ];
  }

  /** Makes a real call, for a person who wants to see what it sends and gets. */
  async callByHand(
    idOrName: string,
    args: unknown,
    signal: AbortSignal,
  ): Promise<HttpToolTrialView> {
    const tool = await this.rows.findCompiled((await this.rows.get(idOrName)).name);
    if (!tool) throw notFound('HTTP tool', idOrName);
    let request: FilledRequest | null = null;
    try {
      request = previewRequest(tool.template, tool.valuesFor(args));
      return {
        ok: true,
        request,
        response: await this.send(tool, args, { signal, idempotencyKey: randomUUID() }),
        error: null,
      };
    } catch (error) {
      if (!(error instanceof HttpRequestError || error instanceof TemplateError)) throw error;
      return { ok: false, request, response: null, error: error.message };
    }
  }

  private async send(
    tool: CompiledHttpTool,
    args: unknown,
    { signal, idempotencyKey }: Omit<ToolContext, 'askAgent'>,
  ): Promise<ReceivedResponse> {
    const request = await this.sender.prepare(tool.template, tool.valuesFor(args));
    const message = `${tool.template.origin?.host} did not answer within ${CALL_SECONDS} s.`;
    const reason = (): Error =>
      new HttpRequestError('timeout', message, { transient: true, isOutcomeUnknown: true });
    using timeout = new Timeout(CALL_SECONDS * 1000, { parent: signal, reason });
    return await request.send({ signal: timeout.signal, idempotencyKey });
  }
}
