import { Body, Controller, Delete, Get, Param, Post, Query } from '@nestjs/common';
import { ApiTags } from '@nestjs/swagger';
import { ApiEndpoint, IdPipe, type Page, PageQuery } from '#platform/http';
import { Requires } from '#tenancy/access';
import { CreateApiKeyDto } from './api-key.dto.js';
import { ApiKeyScopesView, ApiKeyView, NewApiKeyView } from './api-key.view.js';
import { ApiKeysService } from './api-keys.service.js';
import { ScopeCatalogService } from './scope-catalog.service.js';

const ID = new IdPipe('API key');

@ApiTags('Workspaces')
@Controller('api/api-keys')
export class ApiKeysController {
  constructor(
    private readonly keys: ApiKeysService,
    private readonly knownScopes: ScopeCatalogService,
  ) {}

  @Post()
  @Requires('admin')
  @ApiEndpoint(201, 'Make an API key', NewApiKeyView)
  create(@Body() body: CreateApiKeyDto): Promise<NewApiKeyView> {
    return this.keys.create(body);
  }

  @Get()
  @Requires('admin')
  @ApiEndpoint(200, 'List API keys, the revoked ones too', { pageOf: ApiKeyView })
  list(@Query() query: PageQuery): Promise<Page<ApiKeyView>> {
    return this.keys.list(query);
  }

  @Get('scopes')
  @Requires('admin')
  @ApiEndpoint(200, 'List the scopes that a key can have', ApiKeyScopesView)
  listScopes(): ApiKeyScopesView {
    return { scopes: this.knownScopes.list() };
  }

  @Get(':id')
  @Requires('admin')
  @ApiEndpoint(200, 'Read what is known of an API key', ApiKeyView)
  get(@Param('id', ID) id: number): Promise<ApiKeyView> {
    return this.keys.get(id);
  }

  @Delete(':id')
  @Requires('admin')
  @ApiEndpoint(204, 'Revoke an API key')
  revoke(@Param('id', ID) id: number): Promise<void> {
    return this.keys.revoke(id);
  }
}
