import { Injectable, RequestMethod, type Type } from '@nestjs/common';
import { METHOD_METADATA, PATH_METADATA } from '@nestjs/common/constants.js';
import { DiscoveryService, MetadataScanner } from '@nestjs/core';
import { ROLES } from '#platform/context';
import { invalidRequest } from '#platform/http';
import { ACCESS, MCP_CONNECT, scopeOf } from '#tenancy/access';

const ENDPOINT = 'endpoint:<slug>';

function pathsOf(target: object): string[] {
  return [Reflect.getMetadata(PATH_METADATA, target) as string | string[]].flat();
}

function scopesOpening(controller: Type, handler: object): string[] {
  const role = ROLES.find((name) => name === Reflect.getMetadata(ACCESS, handler));
  if (!role) return [];
  const method = RequestMethod[Reflect.getMetadata(METHOD_METADATA, handler) as RequestMethod];
  return pathsOf(controller)
    .flatMap((start) => pathsOf(handler).map((end) => `/${start}/${end}`.replace(/\/+/g, '/')))
    .flatMap((url) => [
      scopeOf({ method, url }, role),
      ...(url.includes(':endpoint_slug') ? [ENDPOINT] : []),
    ]);
}

/** Lists the scopes that a key can have. They are derived from the routes, so none is unused. */
@Injectable()
export class ScopeCatalogService {
  private scopes?: string[];

  constructor(
    private readonly discovery: DiscoveryService,
    private readonly scanner: MetadataScanner,
  ) {}

  list(): string[] {
    return (this.scopes ??= [...new Set([...this.collectFromRoutes(), MCP_CONNECT])].sort());
  }

  requireKnown(scopes: readonly string[]): void {
    const index = scopes.findIndex(
      (scope) => !this.list().includes(scope.replace(/^endpoint:[\w-]+$/, ENDPOINT)),
    );
    if (index < 0) return;
    throw invalidRequest(`scopes[${index}]`, `is not a scope. Use: ${this.list().join(', ')}`);
  }

  private collectFromRoutes(): string[] {
    return this.discovery.getControllers().flatMap(({ metatype }) => {
      const controller = metatype as Type;
      const methods = controller.prototype as object;
      return this.scanner
        .getAllMethodNames(methods)
        .flatMap((name) => scopesOpening(controller, Reflect.get(methods, name) as object));
    });
  }
}
