import { Controller, Get, Header } from '@nestjs/common';
import { ApiTags } from '@nestjs/swagger';
import { ConnectionPool } from '#platform/database';
import { ApiEndpoint, ApiError } from '#platform/http';
import { Telemetry } from '#platform/observability';
import { JobService, WakeUpService } from '#platform/queue';
import { OperatorOnly } from '#tenancy/access';
import { probe } from './await-with-timeout.js';

@ApiTags('Health')
@Controller('metrics')
export class MetricsController {
  constructor(
    private readonly telemetry: Telemetry,
    private readonly connections: ConnectionPool,
    private readonly jobs: JobService,
    private readonly wakeUps: WakeUpService,
  ) {}

  @Get()
  @OperatorOnly()
  @Header('content-type', 'text/plain; version=0.0.4; charset=utf-8')
  @ApiEndpoint(200, "This process's metrics, in Prometheus's text format")
  async serveMetrics(): Promise<string> {
    const { metrics } = this.telemetry;
    if (!metrics) throw new ApiError('not_found', 'Metrics are off. Set GALLEY_METRICS=true.');
    const connections = this.connections.usage;
    const [backlog, queue] = await Promise.all([
      probe(this.jobs.countDueJobs()),
      probe(this.wakeUps.ping()),
    ]);
    return metrics.render({ backlog: backlog?.value, connections, isQueueUp: queue !== undefined });
  }
}
