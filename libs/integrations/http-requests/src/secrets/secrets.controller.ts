import { Body, Controller, Delete, Get, Param, Put, Query } from '@nestjs/common';
import { ApiTags } from '@nestjs/swagger';
import { ApiEndpoint, type Page, PageQuery } from '#platform/http';
import { Requires } from '#tenancy/access';
import { SecretView, SetSecretDto } from './secret.dto.js';
import { WorkspaceSecretsService } from './workspace-secrets.service.js';

@ApiTags('Secrets')
@Controller('api/secrets')
export class SecretsController {
  constructor(private readonly secrets: WorkspaceSecretsService) {}

  @Get()
  @Requires('viewer')
  @ApiEndpoint(200, 'List secrets, without their values', { pageOf: SecretView })
  list(@Query() query: PageQuery): Promise<Page<SecretView>> {
    return this.secrets.list(query);
  }

  @Get(':name')
  @Requires('viewer')
  @ApiEndpoint(200, 'Read a secret, without its value', SecretView)
  get(@Param('name') name: string): Promise<SecretView> {
    return this.secrets.get(name);
  }

  @Put(':name')
  @Requires('admin')
  @ApiEndpoint(200, 'Create or replace a secret', SecretView)
  set(@Param('name') name: string, @Body() body: SetSecretDto): Promise<SecretView> {
    return this.secrets.set(name, body);
  }

  @Delete(':name')
  @Requires('admin')
  @ApiEndpoint(204, 'Delete a secret')
  delete(@Param('name') name: string): Promise<void> {
    return this.secrets.delete(name);
  }
}
