import { Body, Controller, Get, Param, Post, Query } from '@nestjs/common';
import { ApiTags } from '@nestjs/swagger';
import { ApiEndpoint, type Page } from '#platform/http';
import { PlatformAdmin } from '#tenancy/access';
import { ListEvaluationsQuery, StartEvaluationDto } from './evaluation.dto.js';
import { EvaluationView } from './evaluation.view.js';
import { EvaluationsService } from './evaluations.service.js';

@ApiTags('Prompts')
@Controller('api/admin/prompts/:prompt_id')
export class EvaluationsController {
  constructor(private readonly evaluations: EvaluationsService) {}

  @Post('assess')
  @PlatformAdmin()
  @ApiEndpoint(202, 'Start to score, check or improve a prompt', EvaluationView)
  start(
    @Param('prompt_id') prompt: string,
    @Body() body: StartEvaluationDto,
  ): Promise<EvaluationView> {
    return this.evaluations.start(prompt, body);
  }

  @Get('assessment-runs')
  @PlatformAdmin()
  @ApiEndpoint(200, "List a prompt's evaluations, newest first", { pageOf: EvaluationView })
  list(
    @Param('prompt_id') prompt: string,
    @Query() query: ListEvaluationsQuery,
  ): Promise<Page<EvaluationView>> {
    return this.evaluations.list(prompt, query);
  }

  @Get('assessment-runs/:run_id')
  @PlatformAdmin()
  @ApiEndpoint(200, 'Read an evaluation', EvaluationView)
  get(@Param('prompt_id') prompt: string, @Param('run_id') id: string): Promise<EvaluationView> {
    return this.evaluations.get(prompt, id);
  }
}
