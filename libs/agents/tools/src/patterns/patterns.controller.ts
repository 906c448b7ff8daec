import { Body, Controller, Delete, Get, Param, Post, Put, Query } from '@nestjs/common';
import { ApiTags } from '@nestjs/swagger';
import { ApiEndpoint, IdPipe, type Page, PageQuery } from '#platform/http';
import { Requires } from '#tenancy/access';
import { CreatePatternDto, PatternView, UpdatePatternDto } from './pattern.dto.js';
import { PatternsService } from './patterns.service.js';

const ID = new IdPipe('pattern');

@ApiTags('Tools')
@Controller('api/patterns')
export class PatternsController {
  constructor(private readonly patterns: PatternsService) {}

  @Post()
  @Requires('editor')
  @ApiEndpoint(201, 'Create a pattern: instructions that several agents can share', PatternView)
  create(@Body() body: CreatePatternDto): Promise<PatternView> {
    return this.patterns.create(body);
  }

  @Get()
  @Requires('viewer')
  @ApiEndpoint(200, 'List patterns', { pageOf: PatternView })
  list(@Query() query: PageQuery): Promise<Page<PatternView>> {
    return this.patterns.list(query);
  }

  @Get(':id')
  @Requires('viewer')
  @ApiEndpoint(200, 'Read a pattern', PatternView)
  get(@Param('id', ID) id: number): Promise<PatternView> {
    return this.patterns.get(id);
  }

  @Put(':id')
  @Requires('editor')
  @ApiEndpoint(200, 'Change a pattern', PatternView)
  update(@Param('id', ID) id: number, @Body() body: UpdatePatternDto): Promise<PatternView> {
    return this.patterns.update(id, body);
  }

  @Delete(':id')
  @Requires('editor')
  @ApiEndpoint(204, 'Delete a pattern, and take it from its agents')
  delete(@Param('id', ID) id: number): Promise<void> {
    return this.patterns.delete(id);
  }
}
