import { Injectable } from '@nestjs/common';
import { HttpAdapterHost } from '@nestjs/core';
import type { FastifyInstance, FastifyReply, FastifyRequest } from 'fastify';
import { runAsSystem } from '#platform/context';
import { Logger } from '#platform/observability';
import { ACCESS, AUDITED, type Authorization, authorizations } from '#tenancy/access';
import { REPLAYED } from '#tenancy/idempotency';
import type { AuditEntry } from './audit-entry.js';
import { AuditLogService } from './audit-log.across-workspaces.js';
import { findResourceId, toAuditEntry } from './describe-request.js';

function isAudited(reply: FastifyReply, { actor, handler }: Authorization): boolean {
  if (actor.type === 'operator') return true;
  // A refusal has changed nothing. A failure may have.
  const isRefusal = reply.statusCode >= 400 && reply.statusCode < 500;
  if (isRefusal || reply.hasHeader(REPLAYED)) return false;
  const isRead =
    ['GET', 'HEAD'].includes(reply.request.method) ||
    Reflect.getMetadata(ACCESS, handler) === 'viewer';
  return (Reflect.getMetadata(AUDITED, handler) as boolean | undefined) ?? !isRead;
}

/** The workspace that an operator's route acted on, whose own log gets the entry too. */
function affectedWorkspaceId({ action, resource_id, status }: AuditEntry): string | undefined {
  const isAboutOne = /^(?!DELETE)\w+ \/api\/admin\/workspaces/.test(action) && status < 400;
  return isAboutOne ? (resource_id ?? undefined) : undefined;
}

/** Records every change, and everything that the operator does, before the response is sent. */
@Injectable()
export class AuditHook {
  private readonly answeredIds = new WeakMap<FastifyRequest, string | undefined>();
  private readonly recorded = new WeakSet<FastifyRequest>();

  constructor(
    private readonly logs: AuditLogService,
    private readonly logger: Logger,
    { httpAdapter }: HttpAdapterHost,
  ) {
    const fastify = httpAdapter.getInstance<FastifyInstance>();
    fastify.addHook('preSerialization', (request, _reply, payload, done) => {
      if (authorizations.has(request)) this.answeredIds.set(request, findResourceId(payload));
      done();
    });
    fastify.addHook('onSend', (_request, reply, _payload, done) => this.recordOnce(reply, done));
    // For a route that writes to the socket itself.
    fastify.addHook('onResponse', (_request, reply, done) => this.recordOnce(reply, done));
  }

  private recordOnce(reply: FastifyReply, done: () => void): void {
    const { request } = reply;
    const authorization = authorizations.get(request);
    if (!authorization || this.recorded.has(request) || !isAudited(reply, authorization)) {
      done();
      return;
    }
    this.recorded.add(request);
    const outcome = { route: request.routeOptions.url ?? '', statusCode: reply.statusCode };
    const entry = toAuditEntry(request, outcome, authorization, this.answeredIds.get(request));
    const { workspaceId } = authorization;
    void this.record(entry, workspaceId)
      // The change has been made, so the caller must still get its response. The entry is logged
      // instead.
      .catch((err: unknown) =>
        this.logger.error({ err, entry, workspace_id: workspaceId }, 'cannot store an audit entry'),
      )
      .then(() => done());
  }

  private async record(entry: AuditEntry, workspaceId: string | undefined): Promise<void> {
    if (workspaceId === undefined) await this.logs.platform.add(entry);
    const subject = workspaceId ?? affectedWorkspaceId(entry);
    if (subject) await runAsSystem(subject, 'audit', () => this.logs.workspace.add(entry));
  }
}
