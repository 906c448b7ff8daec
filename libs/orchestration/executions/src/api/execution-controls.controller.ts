import { Body, Controller, Delete, Param, Post } from '@nestjs/common';
import { ApiTags } from '@nestjs/swagger';
import { ApiEndpoint } from '#platform/http';
import { Requires } from '#tenancy/access';
import { IdempotencyKey } from '#tenancy/idempotency';
import { ExecutionControlsService } from '../execution-controls.service.js';
import { ExecutionQueryRepository } from '../store/execution-query.repository.js';
import { RunDecisionsService } from '../waits/run-decisions.service.js';
import { ApprovalDecisionDto, RetryExecutionDto, RunRejectionDto } from './execution.dto.js';
import { ExecutionView } from './execution.view.js';

@ApiTags('Executions')
@Controller('api/workflow-recipes/executions/:execution_id')
export class ExecutionControlsController {
  constructor(
    private readonly controls: ExecutionControlsService,
    private readonly decisions: RunDecisionsService,
    private readonly history: ExecutionQueryRepository,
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
  async retry(
    @Param('execution_id') id: string,
    @Body() body: RetryExecutionDto,
    @IdempotencyKey() idempotencyKey?: string,
  ): Promise<ExecutionView> {
    return this.history.toView((await this.controls.retry(id, body, idempotencyKey)).execution);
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
  approve(
    @Param('execution_id') id: string,
    @Body() body: ApprovalDecisionDto,
  ): Promise<ExecutionView> {
    return this.decisions.decideInRun(id, 'approved', body);
  }

  @Post('reject')
  @Requires('editor')
  @ApiEndpoint(
    200,
    'Reject what a run waits for. For a step that needs approval, that cancels the run',
    ExecutionView,
  )
  reject(@Param('execution_id') id: string, @Body() body: RunRejectionDto): Promise<ExecutionView> {
    return this.decisions.decideInRun(id, 'rejected', body);
  }
}
