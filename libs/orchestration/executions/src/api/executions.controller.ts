import { Body, Controller, Get, Param, Post, Query, Res } from '@nestjs/common';
import { ApiOkResponse, ApiProduces, ApiTags } from '@nestjs/swagger';
import type { FastifyReply } from 'fastify';
import { RecipeVersionsService } from '#orchestration/recipes';
import { currentActorName } from '#platform/context';
import { ApiEndpoint, EventStreamService, type Page } from '#platform/http';
import { Requires } from '#tenancy/access';
import { IdempotencyKey } from '#tenancy/idempotency';
import { hasEnded } from '../engine/plan/run-state.js';
import { ExecutionEventsService } from '../execution-events.service.js';
import { ExecutionIntakeService } from '../execution-intake.service.js';
import { ExecutionListService } from '../execution-list.service.js';
import { ExecutionWatcher } from '../execution-watcher.service.js';
import {
  ExecutionStatsQuery,
  ExecutionStatsService,
  RunStatsView,
} from '../insights/execution-stats.service.js';
import { ExecutionQueryRepository } from '../store/execution-query.repository.js';
import {
  ExecuteRecipeDto,
  ListExecutionsQuery,
  ListStepsQuery,
  WaitForResultQuery,
} from './execution.dto.js';
import { type ExecutionSummaryView, ExecutionView } from './execution.view.js';
import { StepResultView } from './step-result.view.js';

@ApiTags('Executions')
@Controller('api/workflow-recipes')
export class ExecutionsController {
  constructor(
    private readonly versions: RecipeVersionsService,
    private readonly intake: ExecutionIntakeService,
    private readonly watch: ExecutionWatcher,
    private readonly history: ExecutionQueryRepository,
    private readonly lists: ExecutionListService,
    private readonly stream: ExecutionEventsService,
    private readonly stats: ExecutionStatsService,
    private readonly streams: EventStreamService,
  ) {}

  @Post(':id/execute')
  @Requires('editor')
  @ApiEndpoint(202, 'Start a run', ExecutionView)
  @ApiOkResponse({ type: ExecutionView, description: 'It ended within `wait`.' })
  async execute(
    @Param('id') id: string,
    @Body() { input_data: input }: ExecuteRecipeDto,
    @Query() { wait }: WaitForResultQuery,
    @IdempotencyKey() idempotencyKey: string | undefined,
    @Res({ passthrough: true }) reply: FastifyReply,
  ): Promise<ExecutionView> {
    const recipe = await this.versions.getCurrent(id);
    const accepted = await this.intake.accept({
      recipe,
      input,
      idempotencyKey,
      triggeredBy: currentActorName(),
    });
    const execution = await this.watch.waitForOutcome(accepted, wait);
    if (hasEnded(execution.status)) reply.status(200);
    return execution;
  }

  @Get('executions')
  @Requires('viewer')
  @ApiEndpoint(200, "List the workspace's runs, newest first", { pageOf: ExecutionView })
  list(@Query() query: ListExecutionsQuery): Promise<Page<ExecutionSummaryView>> {
    return this.lists.listRuns(query);
  }

  @Get('executions/stats')
  @Requires('viewer')
  @ApiEndpoint(200, "Count the workspace's runs by day", RunStatsView)
  getStats(@Query() query: ExecutionStatsQuery): Promise<RunStatsView> {
    return this.stats.countByDay(query);
  }

  @Get(':id/executions')
  @Requires('viewer')
  @ApiEndpoint(200, "List a recipe's runs, newest first", { pageOf: ExecutionView })
  listByRecipe(
    @Param('id') id: string,
    @Query() query: ListExecutionsQuery,
  ): Promise<Page<ExecutionSummaryView>> {
    return this.lists.listRuns(query, id);
  }

  @Get('executions/:execution_id')
  @Requires('viewer')
  @ApiEndpoint(200, 'Read a run', ExecutionView)
  get(@Param('execution_id') id: string): Promise<ExecutionView> {
    return this.history.getView(id);
  }

  @Get('executions/:execution_id/steps')
  @Requires('viewer')
  @ApiEndpoint(200, "List a run's steps, with those inside loops and sub-recipes", {
    pageOf: StepResultView,
  })
  listSteps(
    @Param('execution_id') id: string,
    @Query() query: ListStepsQuery,
  ): Promise<Page<StepResultView>> {
    return this.lists.listSteps(id, query);
  }

  @Get('executions/:execution_id/events')
  @Requires('viewer')
  @ApiProduces('text/event-stream')
  @ApiEndpoint(200, "Follow a run's events, from its start or after `Last-Event-ID`")
  async streamEvents(@Param('execution_id') id: string, @Res() reply: FastifyReply): Promise<void> {
    const lastEventId = reply.request.headers['last-event-id']?.toString();
    await this.streams.send(reply, await this.stream.openStream(id, lastEventId));
  }
}
