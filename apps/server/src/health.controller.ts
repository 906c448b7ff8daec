import { Controller, Get } from '@nestjs/common';
import { ApiProperty, ApiTags } from '@nestjs/swagger';
import { Config, VERSION } from '#platform/config';
import { ConnectionPool, PubSub, sql } from '#platform/database';
import { ApiEndpoint, ApiError } from '#platform/http';
import { JobService, WakeUpService } from '#platform/queue';
import { Public } from '#tenancy/access';
import { probe } from './await-with-timeout.js';

class HealthView {
  @ApiProperty() status!: string;
  @ApiProperty() version!: string;
}

class ReadinessView extends HealthView {
  @ApiProperty() role!: string;
  @ApiProperty({ description: '`ok` or `unavailable`, for `database`, `queue` and `signals`' })
  checks!: object;
}

const stateOf = (isWell: unknown): string => (isWell ? 'ok' : 'unavailable');

/** Liveness and readiness. Not Terminus, whose response has another shape than the released one. */
@ApiTags('Health')
@Controller('health')
export class HealthController {
  constructor(
    private readonly config: Config,
    private readonly connections: ConnectionPool,
    private readonly pubSub: PubSub,
    private readonly jobs: JobService,
    private readonly wakeUps: WakeUpService,
  ) {}

  @Get()
  @Public()
  @ApiEndpoint(200, 'Whether the process is alive', HealthView)
  checkLiveness(): HealthView {
    return { status: 'ok', version: VERSION };
  }

  /**
   * Without the queue or notifications, work is still accepted and done, so that is only
   * `degraded`.
   */
  @Get('ready')
  @Public()
  @ApiEndpoint(
    200,
    'Whether it can take work: Postgres answers, and it is not stopping',
    ReadinessView,
  )
  async checkReadiness(): Promise<ReadinessView> {
    if (this.jobs.draining) {
      throw new ApiError('service_unavailable', 'Galley is stopping.', { retryAfterSeconds: 5 });
    }
    const [database, queue] = await Promise.all([
      probe(this.connections.sendStatements([sql`SELECT 1`])),
      probe(this.wakeUps.ping()),
    ]);
    if (!database) {
      const message = 'The database does not answer.';
      throw new ApiError('service_unavailable', message, { retryAfterSeconds: 2 });
    }
    if (this.connections.isDiskFull) {
      const message = "The database's disk is full, so nothing can be stored. Free some space.";
      throw new ApiError('service_unavailable', message, { retryAfterSeconds: 30 });
    }
    const pubSub = this.pubSub.connected;
    return {
      status: queue && pubSub ? 'ok' : 'degraded',
      version: VERSION,
      role: this.config.server.role,
      checks: { database: stateOf(database), queue: stateOf(queue), signals: stateOf(pubSub) },
    };
  }
}
