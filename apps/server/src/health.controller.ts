import { Controller, Get } from '@nestjs/common';
import { ApiProperty, ApiTags } from '@nestjs/swagger';
import { VERSION } from '#config';
import { Connections, sql } from '#database';
import { Answers, ApiError } from '#http';
import { Jobs } from '#queue';
import { Public } from '#workspaces';

class HealthView {
  @ApiProperty() status!: string;
  @ApiProperty() version!: string;
}

@ApiTags('Health')
@Controller('health')
export class HealthController {
  constructor(
    private readonly connections: Connections,
    private readonly jobs: Jobs,
  ) {}

  @Get()
  @Public()
  @Answers(200, 'Whether the process is alive', HealthView)
  alive(): HealthView {
    return { status: 'ok', version: VERSION };
  }

  @Get('ready')
  @Public()
  @Answers(200, 'Whether it can take work: Postgres answers, and it is not stopping', HealthView)
  async ready(): Promise<HealthView> {
    if (this.jobs.draining) {
      throw new ApiError('service_unavailable', 'Galley is stopping.', { retryAfterSeconds: 5 });
    }
    await this.connections.send([sql`SELECT 1`]);
    return this.alive();
  }
}
