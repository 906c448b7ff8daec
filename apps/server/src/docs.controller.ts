import { createReadStream } from 'node:fs';
import { fileURLToPath } from 'node:url';
import { Controller, Get, Header, Param, StreamableFile } from '@nestjs/common';
import { ApiExcludeController } from '@nestjs/swagger';
import { notFound } from '#platform/http';
import { Public } from '#tenancy/access';

const ASSET_TYPES = new Map([
  ['swagger-ui.css', 'text/css; charset=utf-8'],
  ['swagger-ui-bundle.js', 'text/javascript; charset=utf-8'],
]);

const POLICY = "default-src 'self'; img-src 'self' data:; style-src 'self' 'unsafe-inline'";

const PAGE = `<!doctype html>
<html lang="en">
<meta charset="utf-8">
<meta name="viewport" content="width=device-width, initial-scale=1">
<title>Galley API</title>
<link rel="icon" href="data:,">
<link rel="stylesheet" href="/docs/swagger-ui.css">
<div id="explorer"></div>
<script src="/docs/swagger-ui-bundle.js"></script>
<script src="/docs/explorer.js"></script>
</html>`;

/** The API's description and an explorer for it, with nothing loaded from elsewhere. */
@ApiExcludeController()
@Controller()
export class DocsController {
  private describe?: () => object;
  private description?: object;

  /** The document is built on first use, so that it does not slow the start. */
  setDocumentFactory(describe: () => object): void {
    this.describe = describe;
  }

  @Get('openapi.json')
  @Public()
  serveOpenApiDocument(): object | undefined {
    return (this.description ??= this.describe?.());
  }

  @Get('docs')
  @Public()
  @Header('content-type', 'text/html; charset=utf-8')
  @Header('content-security-policy', POLICY)
  serveExplorerPage(): string {
    return PAGE;
  }

  @Get('docs/explorer.js')
  @Public()
  @Header('content-type', 'text/javascript; charset=utf-8')
  serveExplorerScript(): string {
    return "SwaggerUIBundle({ url: '/openapi.json', dom_id: '#explorer', validatorUrl: null });";
  }

  @Get('docs/:file')
  @Public()
  serveExplorerAsset(@Param('file') file: string): StreamableFile {
    const type = ASSET_TYPES.get(file);
    if (!type) throw notFound('file', file);
    const path = fileURLToPath(import.meta.resolve(`swagger-ui-dist/${file}`));
    return new StreamableFile(createReadStream(path), { type });
  }
}
