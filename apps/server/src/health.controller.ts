import { Controller, Get } from '@nestjs/common';
import { ApiProperty, ApiTags } from '@nestjs/swagger';
import { Config, VERSION } from '#platform/config';
import { Connections, Signals, sql } from '#platform/database';
import { Answers, ApiError } from '#platform/http';
import { Jobs, WakeUps } from '#platform/queue';
import { Public } from '#tenancy/access';
import { answerOf } from './within-seconds.js';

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

@ApiTags('Health')
@Controller('health')
export class HealthController {
  constructor(
    private readonly config: Config,
    private readonly connections: Connections,
    private readonly signals: Signals,
    private readonly jobs: Jobs,
    private readonly wakeUps: WakeUps,
  ) {}

  @Get()
  @Public()
  @Answers(200, 'Whether the process is alive', HealthView)
  alive(): HealthView {
    return { status: 'ok', version: VERSION };
  }

  /** Without the queue or signals work is still accepted and done, so that is only `degraded`. */
  @Get('ready')
  @Public()
  @Answers(200, 'Whether it can take work: Postgres answers, and it is not stopping', ReadinessView)
  async ready(): Promise<ReadinessView> {
    if (this.jobs.draining) {
      throw new ApiError('service_unavailable', 'Galley is stopping.', { retryAfterSeconds: 5 });
    }
    const [database, queue] = await Promise.all([
      answerOf(this.connections.send([sql`SELECT 1`])),
      answerOf(this.wakeUps.ping()),
    ]);
    if (!database) {
      const message = 'The database does not answer.';
      throw new ApiError('service_unavailable', message, { retryAfterSeconds: 2 });
    }
    const signals = this.signals.connected;
    return {
      status: queue && signals ? 'ok' : 'degraded',
      version: VERSION,
      role: this.config.server.role,
      checks: { database: stateOf(database), queue: stateOf(queue), signals: stateOf(signals) },
    };
  }
}
