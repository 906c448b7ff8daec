import { Body, Controller, Delete, Get, Param, Post, Put, Query } from '@nestjs/common';
import { ApiTags } from '@nestjs/swagger';
import { ApiEndpoint, IdPipe, type Page, PageQuery } from '#platform/http';
import { Requires } from '#tenancy/access';
import { SyncHistoryService } from './sync-history.service.js';
import { SyncSettingsService } from './sync-settings.service.js';
import { CloudFilesQuery, SyncJobsQuery, SyncSettingsDto } from './sync.dto.js';
import { CloudFileView, SyncJobView, SyncSettingsView } from './sync.view.js';

const CONNECTION = new IdPipe('connection');

@ApiTags('Cloud sync')
@Controller('api/cloud-documents')
export class CloudSyncController {
  constructor(
    private readonly settings: SyncSettingsService,
    private readonly history: SyncHistoryService,
  ) {}

  @Get()
  @Requires('viewer')
  @ApiEndpoint(200, 'List the files that syncs have found', { pageOf: CloudFileView })
  listFiles(@Query() query: CloudFilesQuery): Promise<Page<CloudFileView>> {
    return this.history.listFiles(query);
  }

  @Get('connections')
  @Requires('viewer')
  @ApiEndpoint(200, 'List sync settings', { pageOf: SyncSettingsView })
  list(@Query() query: PageQuery): Promise<Page<SyncSettingsView>> {
    return this.settings.list(query);
  }

  @Get('connections/:id')
  @Requires('viewer')
  @ApiEndpoint(200, "Read a connection's sync settings", SyncSettingsView)
  get(@Param('id', CONNECTION) id: number): Promise<SyncSettingsView> {
    return this.settings.get(id);
  }

  @Put('connections/:id')
  @Requires('editor')
  @ApiEndpoint(200, "Set up or change a connection's sync", SyncSettingsView)
  saveSettings(
    @Param('id', CONNECTION) id: number,
    @Body() body: SyncSettingsDto,
  ): Promise<SyncSettingsView> {
    return this.settings.save(id, body);
  }

  @Delete('connections/:id')
  @Requires('editor')
  @ApiEndpoint(204, 'Stop syncing a connection, and keep its documents')
  delete(@Param('id', CONNECTION) id: number): Promise<void> {
    return this.settings.delete(id);
  }

  @Post('connections/:id/sync')
  @Requires('editor')
  @ApiEndpoint(202, 'Sync now', SyncJobView)
  syncNow(@Param('id', CONNECTION) id: number): Promise<SyncJobView> {
    return this.settings.syncNow(id);
  }

  @Get('jobs')
  @Requires('viewer')
  @ApiEndpoint(200, 'List syncs', { pageOf: SyncJobView })
  listJobs(@Query() query: SyncJobsQuery): Promise<Page<SyncJobView>> {
    return this.history.listJobs(query);
  }

  @Get('jobs/:id')
  @Requires('viewer')
  @ApiEndpoint(200, 'Read a sync', SyncJobView)
  getJob(@Param('id', new IdPipe('sync job')) id: number): Promise<SyncJobView> {
    return this.history.getJob(id);
  }
}
