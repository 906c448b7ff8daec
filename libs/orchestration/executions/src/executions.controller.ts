import { Body, Controller, Get, Param, Post, Query, Res } from '@nestjs/common';
import { ApiOkResponse, ApiProduces, ApiTags } from '@nestjs/swagger';
import type { FastifyReply } from 'fastify';
import { RecipeVersions } from '#orchestration/recipes';
import { currentActorName } from '#platform/context';
import { Answers, EventStreams, type Page } from '#platform/http';
import { Requires } from '#tenancy/access';
import { Occasion } from '#tenancy/idempotency';
import { ExecutionHistory } from './execution-history.js';
import { ExecutionIntake } from './execution-intake.js';
import { ExecutionStats, RunStatsQuery, RunStatsView } from './execution-stats.js';
import { ExecutionStream } from './execution-stream.js';
import { ExecutionWatch } from './execution-watch.js';
import { ExecuteDto, ExecutionQuery, WaitQuery } from './execution.dto.js';
import { ExecutionView } from './execution.view.js';
import { hasEnded } from './plan/run.js';

@ApiTags('Executions')
@Controller('api/workflow-recipes')
export class ExecutionsController {
  constructor(
    private readonly versions: RecipeVersions,
    private readonly intake: ExecutionIntake,
    private readonly watch: ExecutionWatch,
    private readonly history: ExecutionHistory,
    private readonly stream: ExecutionStream,
    private readonly stats: ExecutionStats,
    private readonly streams: EventStreams,
  ) {}

  @Post(':id/execute')
  @Requires('editor')
  @Answers(202, 'Start a run', ExecutionView)
  @ApiOkResponse({ type: ExecutionView, description: 'It ended within `wait`.' })
  async execute(
    @Param('id') id: string,
    @Body() { input_data: input }: ExecuteDto,
    @Query() { wait }: WaitQuery,
    @Occasion() occasion: string | undefined,
    @Res({ passthrough: true }) reply: FastifyReply,
  ): Promise<ExecutionView> {
    const recipe = await this.versions.current(id);
    const accepted = await this.intake.accept({
      recipe,
      input,
      occasion,
      triggeredBy: currentActorName(),
    });
    const execution = await this.watch.outcome(accepted, wait);
    if (hasEnded(execution.status)) reply.status(200);
    return execution;
  }

  @Get('executions')
  @Requires('viewer')
  @Answers(200, "List the workspace's runs, newest first", { pageOf: ExecutionView })
  list(@Query() query: ExecutionQuery): Promise<Page<ExecutionView>> {
    return this.history.list(query);
  }

  @Get('executions/stats')
  @Requires('viewer')
  @Answers(200, "Count the workspace's runs by day", RunStatsView)
  count(@Query() query: RunStatsQuery): Promise<RunStatsView> {
    return this.stats.byDay(query);
  }

  @Get(':id/executions')
  @Requires('viewer')
  @Answers(200, "List a recipe's runs, newest first", { pageOf: ExecutionView })
  listOfRecipe(
    @Param('id') id: string,
    @Query() query: ExecutionQuery,
  ): Promise<Page<ExecutionView>> {
    return this.history.list(query, id);
  }

  @Get('executions/:execution_id')
  @Requires('viewer')
  @Answers(200, 'Read a run', ExecutionView)
  get(@Param('execution_id') id: string): Promise<ExecutionView> {
    return this.history.read(id);
  }

  @Get('executions/:execution_id/events')
  @Requires('viewer')
  @ApiProduces('text/event-stream')
  @Answers(200, "Follow a run's events, from its start or after `Last-Event-ID`")
  async events(@Param('execution_id') id: string, @Res() reply: FastifyReply): Promise<void> {
    const lastEventId = reply.request.headers['last-event-id']?.toString();
    await this.streams.send(reply, await this.stream.open(id, lastEventId));
  }
}
