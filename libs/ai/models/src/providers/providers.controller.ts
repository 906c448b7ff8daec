import { Body, Controller, Delete, Get, Param, Post, Put, Query } from '@nestjs/common';
import { ApiTags } from '@nestjs/swagger';
import { ApiEndpoint, IdPipe, type Page, PageQuery } from '#platform/http';
import { Requires } from '#tenancy/access';
import { ProviderTestService } from './provider-test.service.js';
import { CreateProviderDto, UpdateProviderDto } from './provider.dto.js';
import { ProviderPresetView, ProviderTestView, ProviderView } from './provider.view.js';
import { ProvidersService } from './providers.service.js';

const ID = new IdPipe('provider');

@ApiTags('Models')
@Controller('api/providers')
export class ProvidersController {
  constructor(
    private readonly providers: ProvidersService,
    private readonly tests: ProviderTestService,
  ) {}

  @Post()
  @Requires('admin')
  @ApiEndpoint(201, "Add a provider of the workspace's own", ProviderView)
  create(@Body() body: CreateProviderDto): Promise<ProviderView> {
    return this.providers.create(body);
  }

  @Get()
  @Requires('viewer')
  @ApiEndpoint(200, 'List providers', { pageOf: ProviderView })
  list(@Query() query: PageQuery): Promise<Page<ProviderView>> {
    return this.providers.list(query);
  }

  @Get('presets')
  @Requires('viewer')
  @ApiEndpoint(200, 'List the presets for common providers', { pageOf: ProviderPresetView })
  listPresets(@Query() query: PageQuery): Promise<Page<ProviderPresetView>> {
    return this.providers.listPresets(query);
  }

  @Post(':id/test')
  @Requires('admin')
  @ApiEndpoint(200, "Check a provider's URL and key, and list its models", ProviderTestView)
  test(@Param('id', ID) id: number): Promise<ProviderTestView> {
    return this.tests.test(id);
  }

  @Get(':id')
  @Requires('viewer')
  @ApiEndpoint(200, 'Read a provider', ProviderView)
  get(@Param('id', ID) id: number): Promise<ProviderView> {
    return this.providers.get(id);
  }

  @Put(':id')
  @Requires('admin')
  @ApiEndpoint(200, 'Change a provider', ProviderView)
  update(@Param('id', ID) id: number, @Body() body: UpdateProviderDto): Promise<ProviderView> {
    return this.providers.update(id, body);
  }

  @Delete(':id')
  @Requires('admin')
  @ApiEndpoint(204, 'Delete a provider that no agent names')
  delete(@Param('id', ID) id: number): Promise<void> {
    return this.providers.delete(id);
  }
}
