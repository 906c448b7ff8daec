import { Body, Controller, Delete, Get, Param, Post, Query } from '@nestjs/common';
import { ApiTags } from '@nestjs/swagger';
import { ApiEndpoint, type Page, PageQuery } from '#platform/http';
import { OperatorOnly, Requires } from '#tenancy/access';
import { SkillImportService } from './skill-import.across-workspaces.js';
import { ImportSkillsDto, SkillImportView, SkillView } from './skill.dto.js';
import { SkillsService } from './skills.service.js';

@ApiTags('Tools')
@Controller('api/v1/skills')
export class SkillsController {
  constructor(
    private readonly skills: SkillsService,
    private readonly library: SkillImportService,
  ) {}

  @Get()
  @Requires('viewer')
  @ApiEndpoint(200, 'List skills', { pageOf: SkillView })
  list(@Query() query: PageQuery): Promise<Page<SkillView>> {
    return this.skills.list(query);
  }

  @Get(':id')
  @Requires('viewer')
  @ApiEndpoint(200, 'Read a skill', SkillView)
  get(@Param('id') id: string): Promise<SkillView> {
    return this.skills.get(id);
  }

  @Post('import')
  @OperatorOnly()
  @ApiEndpoint(200, 'Import or update the skills of a Git repository', SkillImportView)
  import(@Body() body: ImportSkillsDto): Promise<SkillImportView> {
    return this.library.import(body);
  }

  @Delete(':id')
  @OperatorOnly()
  @ApiEndpoint(204, 'Delete a skill. Its agents go on without it')
  delete(@Param('id') id: string): Promise<void> {
    return this.library.delete(id);
  }
}
