import { Body, Controller, Delete, Param, Post, Query, Res } from '@nestjs/common';
import { ApiOkResponse, ApiTags } from '@nestjs/swagger';
import type { FastifyReply } from 'fastify';
import { ApiEndpoint } from '#platform/http';
import { Requires } from '#tenancy/access';
import { IdempotencyKey } from '#tenancy/idempotency';
import { hasEnded } from '../engine/plan/run-state.js';
import { ExecutionControlsService } from '../execution-controls.service.js';
import { ExecutionWatcher } from '../execution-watcher.service.js';
import { RunDecisionsService } from '../waits/run-decisions.service.js';
import {
  ApprovalDecisionDto,
  RetryExecutionDto,
  RunRejectionDto,
  WaitForResultQuery,
} from './execution.dto.js';
import { ExecutionView } from './execution.view.js';

@ApiTags('Executions')
@Controller('api/workflow-recipes/executions/:execution_id')
export class ExecutionControlsController {
  constructor(
    private readonly controls: ExecutionControlsService,
    private readonly decisions: RunDecisionsService,
    private readonly watcher: ExecutionWatcher,
  ) {}

  @Post('cancel')
  @Requires('editor')
  @ApiEndpoint(200, 'Cancel a run, aborting its calls', ExecutionView)
  cancel(@Param('execution_id') id: string): Promise<ExecutionView> {
    return this.controls.cancel(id);
  }

  @Post('retry')
  @Requires('editor')
  @ApiEndpoint(202, 'Start a new run that keeps the finished steps', ExecutionView)
  @ApiOkResponse({ type: ExecutionView, description: 'It ended within `wait`.' })
  async retry(
    @Param('execution_id') id: string,
    @Body() body: RetryExecutionDto,
    @Query() { wait }: WaitForResultQuery,
    @IdempotencyKey() idempotencyKey: string | undefined,
    @Res({ passthrough: true }) reply: FastifyReply,
  ): Promise<ExecutionView> {
    const execution = await this.watcher.waitForOutcome(
      await this.controls.retry(id, body, idempotencyKey),
      wait,
    );
    if (wait && hasEnded(execution.status)) reply.status(200);
    return execution;
  }

  @Delete()
  @Requires('editor')
  @ApiEndpoint(204, 'Delete an ended run, with everything that holds its text')
  delete(@Param('execution_id') id: string): Promise<void> {
    return this.controls.delete(id);
  }

  @Post('approve')
  @Requires('editor')
  @ApiEndpoint(200, 'Let a waiting step run', ExecutionView)
  async approve(
    @Param('execution_id') id: string,
    @Body() body: ApprovalDecisionDto,
    @Query() { wait }: WaitForResultQuery,
  ): Promise<ExecutionView> {
    await this.decisions.decideInRun(id, 'approved', body);
    return this.watcher.readOnceEnded(id, wait);
  }

  @Post('reject')
  @Requires('editor')
  @ApiEndpoint(
    200,
    'Reject what a run waits for. For a step that needs approval, that cancels the run',
    ExecutionView,
  )
  async reject(
    @Param('execution_id') id: string,
    @Body() body: RunRejectionDto,
    @Query() { wait }: WaitForResultQuery,
  ): Promise<ExecutionView> {
    await this.decisions.decideInRun(id, 'rejected', body);
    return this.watcher.readOnceEnded(id, wait);
  }
}
