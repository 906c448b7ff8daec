import type { Server } from 'node:http';
import { type AddressInfo, isIPv6 } from 'node:net';
import { Injectable } from '@nestjs/common';
import { HttpAdapterHost } from '@nestjs/core';
import { Config } from '#platform/config';

/** Builds Galley's public URLs. The `Host` header is not used, because the sender controls it. */
@Injectable()
export class PublicUrlService {
  constructor(
    private readonly config: Config,
    private readonly adapterHost: HttpAdapterHost,
  ) {}

  toPublicUrl(path = ''): string {
    const { publicUrl, host, port } = this.config.server;
    if (publicUrl) return publicUrl + path;
    const server = this.adapterHost.httpAdapter.getHttpServer() as Server;
    const bound = server.address() as AddressInfo | null;
    const name = ['0.0.0.0', '::'].includes(host) ? 'localhost' : host;
    return `http://${isIPv6(name) ? `[${name}]` : name}:${bound?.port ?? port}${path}`;
  }
}
