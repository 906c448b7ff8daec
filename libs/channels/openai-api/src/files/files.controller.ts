import type { Readable } from 'node:stream';
import { Delete, Get, Param, Post, Query, Res } from '@nestjs/common';
import { ApiBody, ApiConsumes } from '@nestjs/swagger';
import type { FastifyReply } from 'fastify';
import { Answers, sendDownload } from '#platform/http';
import { Requires } from '#tenancy/access';
import type { OpenDoor } from '../door.js';
import { GatewayController, Through } from '../gateway.decorator.js';
import { List } from '../wire/lists.js';
import { FILE_FORM } from './file-form.js';
import { Files, FilesQuery } from './files.js';

@GatewayController('files')
export class FilesController {
  constructor(private readonly files: Files) {}

  @Post()
  @Requires('editor')
  @ApiConsumes('multipart/form-data')
  @ApiBody({ schema: FILE_FORM })
  @Answers(200, 'Upload a file for a batch', Object)
  upload(@Through() door: OpenDoor): Promise<object> {
    return this.files.upload(door);
  }

  @Get()
  @Requires('viewer')
  @Answers(200, 'List files', List)
  list(@Through() door: OpenDoor, @Query() query: FilesQuery): Promise<List> {
    return this.files.list(door, query);
  }

  @Get(':id')
  @Requires('viewer')
  @Answers(200, "Read a file's details", Object)
  get(@Through() door: OpenDoor, @Param('id') id: string): Promise<object> {
    return this.files.get(door, id);
  }

  @Get(':id/content')
  @Requires('viewer')
  @Answers(200, 'Download a file')
  async download(
    @Through() door: OpenDoor,
    @Param('id') id: string,
    @Res({ passthrough: true }) reply: FastifyReply,
  ): Promise<Readable> {
    return sendDownload(reply, await this.files.download(door, id));
  }

  @Delete(':id')
  @Requires('editor')
  @Answers(200, 'Delete a file', Object)
  delete(@Through() door: OpenDoor, @Param('id') id: string): Promise<object> {
    return this.files.delete(door, id);
  }
}
