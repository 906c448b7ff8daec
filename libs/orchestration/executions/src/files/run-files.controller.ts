import type { Readable } from 'node:stream';
import { Controller, Get, Param, Res } from '@nestjs/common';
import { ApiTags } from '@nestjs/swagger';
import type { FastifyReply } from 'fastify';
import { ApiEndpoint, sendDownload } from '#platform/http';
import { Requires } from '#tenancy/access';
import { RunFilesService } from './run-files.service.js';

@ApiTags('Executions')
@Controller('api/workflow-recipes/executions/files')
export class RunFilesController {
  constructor(private readonly files: RunFilesService) {}

  @Get(':file_id')
  @Requires('viewer')
  @ApiEndpoint(200, "Download a file that came with a run's input")
  async download(
    @Param('file_id') id: string,
    @Res({ passthrough: true }) reply: FastifyReply,
  ): Promise<Readable> {
    return sendDownload(reply, await this.files.download(id));
  }
}
