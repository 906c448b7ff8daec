import { Body, Controller, Param, Post } from '@nestjs/common';
import { ApiTags } from '@nestjs/swagger';
import { Answers } from '#platform/http';
import { Requires } from '#tenancy/access';
import { Occasion } from '#tenancy/idempotency';
import { ExecutionControls } from './execution-controls.js';
import { ExecutionHistory } from './execution-history.js';
import { DecisionDto } from './execution.dto.js';
import { ExecutionView } from './execution.view.js';

@ApiTags('Executions')
@Controller('api/workflow-recipes/executions/:execution_id')
export class ExecutionControlsController {
  constructor(
    private readonly controls: ExecutionControls,
    private readonly history: ExecutionHistory,
  ) {}

  @Post('cancel')
  @Requires('editor')
  @Answers(200, 'Cancel a run, aborting its calls', ExecutionView)
  cancel(@Param('execution_id') id: string): Promise<ExecutionView> {
    return this.controls.cancel(id);
  }

  @Post('retry')
  @Requires('editor')
  @Answers(202, 'Start a new run that keeps the finished steps', ExecutionView)
  async retry(
    @Param('execution_id') id: string,
    @Occasion() occasion?: string,
  ): Promise<ExecutionView> {
    return this.history.view((await this.controls.retry(id, occasion)).execution);
  }

  @Post('approve')
  @Requires('editor')
  @Answers(200, 'Let a waiting step run', ExecutionView)
  approve(@Param('execution_id') id: string, @Body() body: DecisionDto): Promise<ExecutionView> {
    return this.controls.decide(id, true, body);
  }

  @Post('reject')
  @Requires('editor')
  @Answers(200, 'Refuse a waiting step, which cancels the run', ExecutionView)
  reject(@Param('execution_id') id: string, @Body() body: DecisionDto): Promise<ExecutionView> {
    return this.controls.decide(id, false, body);
  }
}
