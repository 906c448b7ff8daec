import { Controller, Get, Header } from '@nestjs/common';
import { ApiTags } from '@nestjs/swagger';
import { Connections } from '#platform/database';
import { Answers, ApiError } from '#platform/http';
import { Telemetry } from '#platform/observability';
import { Jobs, WakeUps } from '#platform/queue';
import { OperatorOnly } from '#tenancy/access';
import { answerOf } from './within-seconds.js';

@ApiTags('Health')
@Controller('metrics')
export class MetricsController {
  constructor(
    private readonly telemetry: Telemetry,
    private readonly connections: Connections,
    private readonly jobs: Jobs,
    private readonly wakeUps: WakeUps,
  ) {}

  @Get()
  @OperatorOnly()
  @Header('content-type', 'text/plain; version=0.0.4; charset=utf-8')
  @Answers(200, "This process's metrics, in Prometheus's text format")
  async report(): Promise<string> {
    const { metrics } = this.telemetry;
    if (!metrics) throw new ApiError('not_found', 'Metrics are off. Set GALLEY_METRICS=true.');
    const connections = this.connections.usage;
    const [backlog, queue] = await Promise.all([
      answerOf(this.jobs.backlog()),
      answerOf(this.wakeUps.ping()),
    ]);
    return metrics.report({ backlog: backlog?.value, connections, isQueueUp: queue !== undefined });
  }
}
