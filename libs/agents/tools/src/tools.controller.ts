import { Controller, Get, Query } from '@nestjs/common';
import { ApiTags } from '@nestjs/swagger';
import { Answers, type Page, PageQuery, paginate } from '#platform/http';
import { Requires } from '#tenancy/access';
import { ToolView } from './tool-source.js';
import { Toolbox } from './toolbox.js';

@ApiTags('Tools')
@Controller('api/tools')
export class ToolsController {
  constructor(private readonly toolbox: Toolbox) {}

  @Get()
  @Requires('viewer')
  @Answers(200, 'List the tools that an agent can be given, but for app actions', {
    pageOf: ToolView,
  })
  async list(@Query() query: PageQuery): Promise<Page<ToolView>> {
    return paginate(query, await this.toolbox.list());
  }
}
