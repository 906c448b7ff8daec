import { Body, Controller, Get, Param, Patch, Post, Put, Query } from '@nestjs/common';
import { ApiTags } from '@nestjs/swagger';
import { currentActorName } from '#platform/context';
import { ApiEndpoint, type Page, PageQuery } from '#platform/http';
import { PlatformAdmin, Requires } from '#tenancy/access';
import {
  CreatePromptDto,
  ListPromptsQuery,
  SetLiveScoringDto,
  UpdatePromptDto,
} from './prompt.dto.js';
import { PromptCategoryView, PromptSummaryView, PromptView } from './prompt.view.js';
import { PromptsService } from './prompts.across-workspaces.js';

@ApiTags('Prompts')
@Controller('api')
export class PromptsController {
  constructor(private readonly prompts: PromptsService) {}

  @Get('prompts')
  @Requires('viewer')
  @ApiEndpoint(200, 'List the prompts that a persona can name', { pageOf: PromptSummaryView })
  listUsable(@Query() query: ListPromptsQuery): Promise<Page<PromptSummaryView>> {
    return this.prompts.listUsable(query);
  }

  @Get('admin/prompts')
  @PlatformAdmin()
  @ApiEndpoint(200, 'List the system prompts', { pageOf: PromptView })
  list(@Query() query: ListPromptsQuery): Promise<Page<PromptView>> {
    return this.prompts.list(query);
  }

  @Post('admin/prompts')
  @PlatformAdmin()
  @ApiEndpoint(201, 'Add a system prompt', PromptView)
  create(@Body() body: CreatePromptDto): Promise<PromptView> {
    return this.prompts.create(body, currentActorName());
  }

  @Get('admin/prompts/categories')
  @PlatformAdmin()
  @ApiEndpoint(200, 'Count the system prompts by category', { pageOf: PromptCategoryView })
  listCategories(@Query() query: PageQuery): Promise<Page<PromptCategoryView>> {
    return this.prompts.listCategories(query);
  }

  @Get('admin/prompts/:prompt_id')
  @PlatformAdmin()
  @ApiEndpoint(200, 'Read a system prompt, by id or slug', PromptView)
  get(@Param('prompt_id') prompt: string): Promise<PromptView> {
    return this.prompts.get(prompt);
  }

  @Put('admin/prompts/:prompt_id')
  @PlatformAdmin()
  @ApiEndpoint(200, 'Describe a system prompt, or switch it on or off', PromptView)
  update(@Param('prompt_id') prompt: string, @Body() body: UpdatePromptDto): Promise<PromptView> {
    return this.prompts.update(prompt, body);
  }

  @Patch('admin/prompts/:prompt_id/futureagi-toggle')
  @PlatformAdmin()
  @ApiEndpoint(200, "Turn a system prompt's live scoring on or off", PromptView)
  setLiveScoring(
    @Param('prompt_id') prompt: string,
    @Body() body: SetLiveScoringDto,
  ): Promise<PromptView> {
    return this.prompts.setLiveScoring(prompt, body.enabled);
  }
}
