import { Body, Controller, Delete, Get, Param, Post, Put, Query } from '@nestjs/common';
import { ApiTags } from '@nestjs/swagger';
import { ApiEndpoint, type Page, PageQuery } from '#platform/http';
import { Requires } from '#tenancy/access';
import { CHAT_ID, ChatDto, ChatView } from './chat.dto.js';
import { ChatsService } from './chats.service.js';

@ApiTags('Chats')
@Controller('api/chats')
export class ChatsController {
  constructor(private readonly chats: ChatsService) {}

  @Post()
  @Requires('editor')
  @ApiEndpoint(201, 'Start a chat', ChatView)
  create(@Body() body: ChatDto): Promise<ChatView> {
    return this.chats.create(body);
  }

  @Get()
  @Requires('viewer')
  @ApiEndpoint(200, 'List chats, the last one used first', { pageOf: ChatView })
  list(@Query() query: PageQuery): Promise<Page<ChatView>> {
    return this.chats.list(query);
  }

  @Get(':id')
  @Requires('viewer')
  @ApiEndpoint(200, 'Read a chat', ChatView)
  get(@Param('id', CHAT_ID) id: number): Promise<ChatView> {
    return this.chats.get(id);
  }

  @Put(':id')
  @Requires('editor')
  @ApiEndpoint(200, "Change a chat's title or agent", ChatView)
  update(@Param('id', CHAT_ID) id: number, @Body() body: ChatDto): Promise<ChatView> {
    return this.chats.update(id, body);
  }

  @Delete(':id')
  @Requires('editor')
  @ApiEndpoint(204, 'Delete a chat, with its messages and files')
  delete(@Param('id', CHAT_ID) id: number): Promise<void> {
    return this.chats.delete(id);
  }
}
