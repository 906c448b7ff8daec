import { Body, Controller, Delete, Get, Param, Post, Query } from '@nestjs/common';
import { ApiTags } from '@nestjs/swagger';
import { currentActorName } from '#platform/context';
import { ApiEndpoint, type Page, PageQuery } from '#platform/http';
import { PlatformAdmin } from '#tenancy/access';
import { PromptVersionsService } from './prompt-versions.across-workspaces.js';
import { CreatePromptVersionDto, PromptDiffQuery } from './version.dto.js';
import { PromptDiffView, PromptVersionView } from './version.view.js';

@ApiTags('Prompts')
@Controller('api/admin/prompts/:prompt_id')
export class PromptVersionsController {
  constructor(private readonly versions: PromptVersionsService) {}

  @Get('versions')
  @PlatformAdmin()
  @ApiEndpoint(200, "List a prompt's versions, newest first", { pageOf: PromptVersionView })
  list(
    @Param('prompt_id') prompt: string,
    @Query() query: PageQuery,
  ): Promise<Page<PromptVersionView>> {
    return this.versions.list(prompt, query);
  }

  @Post('versions')
  @PlatformAdmin()
  @ApiEndpoint(201, 'Add a version to a prompt', PromptVersionView)
  create(
    @Param('prompt_id') prompt: string,
    @Body() body: CreatePromptVersionDto,
  ): Promise<PromptVersionView> {
    return this.versions.create(prompt, body, currentActorName());
  }

  @Get('versions/:version_id')
  @PlatformAdmin()
  @ApiEndpoint(200, "Read a prompt's version, by id or number", PromptVersionView)
  get(
    @Param('prompt_id') prompt: string,
    @Param('version_id') version: string,
  ): Promise<PromptVersionView> {
    return this.versions.get(prompt, version);
  }

  @Delete('versions/:version_id')
  @PlatformAdmin()
  @ApiEndpoint(204, "Delete a prompt's draft")
  remove(@Param('prompt_id') prompt: string, @Param('version_id') version: string): Promise<void> {
    return this.versions.removeDraft(prompt, version);
  }

  @Post('versions/:version_id/activate')
  @PlatformAdmin()
  @ApiEndpoint(200, "Activate a prompt's version", PromptVersionView)
  activate(
    @Param('prompt_id') prompt: string,
    @Param('version_id') version: string,
  ): Promise<PromptVersionView> {
    return this.versions.activate(prompt, version);
  }

  @Post('rollback')
  @PlatformAdmin()
  @ApiEndpoint(200, 'Go back to the version that was active before', PromptVersionView)
  rollBack(@Param('prompt_id') prompt: string): Promise<PromptVersionView> {
    return this.versions.rollBack(prompt);
  }

  @Get('diff')
  @PlatformAdmin()
  @ApiEndpoint(200, "Compare two of a prompt's versions", PromptDiffView)
  diff(
    @Param('prompt_id') prompt: string,
    @Query() query: PromptDiffQuery,
  ): Promise<PromptDiffView> {
    return this.versions.diff(prompt, query);
  }
}
