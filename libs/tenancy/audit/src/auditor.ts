import { Injectable } from '@nestjs/common';
import { HttpAdapterHost } from '@nestjs/core';
import type { FastifyInstance, FastifyReply, FastifyRequest } from 'fastify';
import { runAsSystem } from '#platform/context';
import { Logger } from '#platform/observability';
import { ACCESS, type Admission, admissions, AUDITED } from '#tenancy/access';
import { REPLAYED } from '#tenancy/idempotency';
import type { AuditEntry } from './audit-entry.js';
import { AuditLogs } from './audit-logs.across-workspaces.js';
import { describeRequest, idIn } from './describe-request.js';

function isAudited(reply: FastifyReply, { actor, handler }: Admission): boolean {
  if (actor.type === 'operator') return true;
  // A refusal has changed nothing. A failure may have.
  const isRefusal = reply.statusCode >= 400 && reply.statusCode < 500;
  if (isRefusal || reply.hasHeader(REPLAYED)) return false;
  const isRead =
    ['GET', 'HEAD'].includes(reply.request.method) ||
    Reflect.getMetadata(ACCESS, handler) === 'viewer';
  return (Reflect.getMetadata(AUDITED, handler) as boolean | undefined) ?? !isRead;
}

/** A workspace is also told what the operator does to it from outside. */
function subjectOf({ action, resource_id, status }: AuditEntry): string | undefined {
  const isAboutOne = /^(?!DELETE)\w+ \/api\/admin\/workspaces/.test(action) && status < 400;
  return isAboutOne ? (resource_id ?? undefined) : undefined;
}

/** Records every route's changes, and all that the operator does, before the answer leaves. */
@Injectable()
export class Auditor {
  private readonly answeredIds = new WeakMap<FastifyRequest, string | undefined>();
  private readonly recorded = new WeakSet<FastifyRequest>();

  constructor(
    private readonly logs: AuditLogs,
    private readonly logger: Logger,
    { httpAdapter }: HttpAdapterHost,
  ) {
    const fastify = httpAdapter.getInstance<FastifyInstance>();
    fastify.addHook('preSerialization', (request, _reply, payload, done) => {
      if (admissions.has(request)) this.answeredIds.set(request, idIn(payload));
      done();
    });
    fastify.addHook('onSend', (_request, reply, _payload, done) => this.recordOnce(reply, done));
    // For a route that writes to the socket itself.
    fastify.addHook('onResponse', (_request, reply, done) => this.recordOnce(reply, done));
  }

  private recordOnce(reply: FastifyReply, done: () => void): void {
    const { request } = reply;
    const admission = admissions.get(request);
    if (!admission || this.recorded.has(request) || !isAudited(reply, admission)) {
      done();
      return;
    }
    this.recorded.add(request);
    const outcome = { route: request.routeOptions.url ?? '', statusCode: reply.statusCode };
    const entry = describeRequest(request, outcome, admission, this.answeredIds.get(request));
    const { workspaceId } = admission;
    void this.record(entry, workspaceId)
      // The change has been made, so its caller must hear of it. The entry goes to the log instead.
      .catch((err: unknown) =>
        this.logger.error({ err, entry, workspace_id: workspaceId }, 'cannot store an audit entry'),
      )
      .then(() => done());
  }

  private async record(entry: AuditEntry, workspaceId: string | undefined): Promise<void> {
    if (workspaceId === undefined) await this.logs.platform.add(entry);
    const subject = workspaceId ?? subjectOf(entry);
    if (subject) await runAsSystem(subject, 'audit', () => this.logs.workspace.add(entry));
  }
}
