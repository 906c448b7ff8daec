import { Body, Controller, Delete, Get, Param, Post, Query } from '@nestjs/common';
import { ApiTags } from '@nestjs/swagger';
import { currentActorName } from '#platform/context';
import { ApiEndpoint, type Page, PageQuery } from '#platform/http';
import { PlatformAdmin } from '#tenancy/access';
import { PromptVersionsService } from './prompt-versions.across-workspaces.js';
import { CreateVersionDto, DiffQuery } from './version.dto.js';
import { DiffView, VersionView } from './version.view.js';

@ApiTags('Prompts')
@Controller('api/admin/prompts/:prompt_id')
export class VersionsController {
  constructor(private readonly versions: PromptVersionsService) {}

  @Get('versions')
  @PlatformAdmin()
  @ApiEndpoint(200, "List a prompt's versions, newest first", { pageOf: VersionView })
  list(@Param('prompt_id') prompt: string, @Query() query: PageQuery): Promise<Page<VersionView>> {
    return this.versions.list(prompt, query);
  }

  @Post('versions')
  @PlatformAdmin()
  @ApiEndpoint(201, 'Add a version to a prompt', VersionView)
  create(@Param('prompt_id') prompt: string, @Body() body: CreateVersionDto): Promise<VersionView> {
    return this.versions.create(prompt, body, currentActorName());
  }

  @Get('versions/:version_id')
  @PlatformAdmin()
  @ApiEndpoint(200, "Read a prompt's version, by id or number", VersionView)
  get(
    @Param('prompt_id') prompt: string,
    @Param('version_id') version: string,
  ): Promise<VersionView> {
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
  @ApiEndpoint(200, "Activate a prompt's version", VersionView)
  activate(
    @Param('prompt_id') prompt: string,
    @Param('version_id') version: string,
  ): Promise<VersionView> {
    return this.versions.activate(prompt, version);
  }

  @Post('rollback')
  @PlatformAdmin()
  @ApiEndpoint(200, 'Go back to the version that was active before', VersionView)
  rollBack(@Param('prompt_id') prompt: string): Promise<VersionView> {
    return this.versions.rollBack(prompt);
  }

  @Get('diff')
  @PlatformAdmin()
  @ApiEndpoint(200, "Compare two of a prompt's versions", DiffView)
  diff(@Param('prompt_id') prompt: string, @Query() query: DiffQuery): Promise<DiffView> {
    return this.versions.diff(prompt, query);
  }
}
