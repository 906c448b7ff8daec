import { randomBytes } from 'node:crypto';
import { Controller, Get, Headers, Param, Res } from '@nestjs/common';
import { ApiExcludeController } from '@nestjs/swagger';
import type { FastifyReply } from 'fastify';
import { Config } from '#platform/config';
import { Public } from '#tenancy/access';
import { ConsoleAssets } from './console-assets.js';
import { consolePolicy } from './console-policy.js';

/** Named one by one, so that a mistyped API path still gets its JSON 404 and never a page. */
const SECTIONS = [
  'recipes',
  'runs',
  'agents',
  'chats',
  'documents',
  'search',
  'marketplace',
  'settings',
  'admin',
];
const ADDRESSES = SECTIONS.flatMap((name) => [name, `${name}/:page`, `${name}/:page/:part`]);

/** The web console: one page at each of its addresses, and the files that the page loads. */
@ApiExcludeController()
@Controller()
export class ConsoleController {
  private readonly files = new ConsoleAssets();

  constructor(private readonly config: Config) {}

  @Get(['/', ...ADDRESSES])
  @Public()
  async serveIndexPage(@Res() reply: FastifyReply): Promise<void> {
    const nonce = randomBytes(16).toString('base64');
    const page = await this.files.readIndexPage();
    await reply
      .type('text/html; charset=utf-8')
      .header('content-security-policy', consolePolicy(nonce, this.config.clerk?.publishableKey))
      .send(page.replace('STYLE_NONCE', nonce));
  }

  @Get('assets/:file')
  @Public()
  async serveAsset(
    @Param('file') file: string,
    @Headers('accept-encoding') accepted: string | undefined,
    @Res() reply: FastifyReply,
  ): Promise<void> {
    const { type, plain, gzipped } = await this.files.readAsset(file);
    const takesGzip = /\bgzip\b(?!;q=0(\.0*)?\s*(,|$))/.test(accepted ?? '');
    await reply
      .type(type)
      .headers({
        // A file's name holds the hash of its content.
        'cache-control': 'public, max-age=31536000, immutable',
        vary: 'accept-encoding',
        ...(takesGzip && { 'content-encoding': 'gzip' }),
      })
      .send(takesGzip ? gzipped : plain);
  }
}
