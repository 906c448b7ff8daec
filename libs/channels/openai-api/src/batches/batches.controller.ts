import { Body, Get, Param, Post, Query } from '@nestjs/common';
import { Answers } from '#platform/http';
import { Requires } from '#tenancy/access';
import type { OpenDoor } from '../door.js';
import { GatewayController, Through } from '../gateway.decorator.js';
import { CursorQuery, List } from '../wire/lists.js';
import { CreateBatchDto } from './batch.js';
import { Batches } from './batches.js';

@GatewayController('batches')
export class BatchesController {
  constructor(private readonly batches: Batches) {}

  @Post()
  @Requires('editor')
  @Answers(200, 'Run the requests of a file', Object)
  create(@Through() door: OpenDoor, @Body() body: CreateBatchDto): Promise<object> {
    return this.batches.create(door, body);
  }

  @Get()
  @Requires('viewer')
  @Answers(200, 'List batches', List)
  list(@Through() door: OpenDoor, @Query() query: CursorQuery): Promise<List> {
    return this.batches.list(door, query);
  }

  @Get(':id')
  @Requires('viewer')
  @Answers(200, 'Read a batch', Object)
  get(@Through() door: OpenDoor, @Param('id') id: string): Promise<object> {
    return this.batches.get(door, id);
  }

  @Post(':id/cancel')
  @Requires('editor')
  @Answers(200, 'Cancel a batch. What it has finished is kept', Object)
  cancel(@Through() door: OpenDoor, @Param('id') id: string): Promise<object> {
    return this.batches.cancel(door, id);
  }
}
