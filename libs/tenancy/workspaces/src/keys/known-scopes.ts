import { Injectable, RequestMethod, type Type } from '@nestjs/common';
import { METHOD_METADATA, PATH_METADATA } from '@nestjs/common/constants.js';
import { DiscoveryService, MetadataScanner } from '@nestjs/core';
import { ROLES } from '#platform/context';
import { invalidRequest } from '#platform/http';
import { ACCESS, scopeOf } from '#tenancy/access';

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

/** The scopes that a key can have. They are read from the routes, so each of them opens some. */
@Injectable()
export class KnownScopes {
  private scopes?: string[];

  constructor(
    private readonly discovery: DiscoveryService,
    private readonly scanner: MetadataScanner,
  ) {}

  all(): string[] {
    return (this.scopes ??= [...new Set(this.ofEveryRoute())].sort());
  }

  require(scopes: readonly string[]): void {
    const index = scopes.findIndex(
      (scope) => !this.all().includes(scope.replace(/^endpoint:[\w-]+$/, ENDPOINT)),
    );
    if (index < 0) return;
    throw invalidRequest(`scopes[${index}]`, `is not a scope. Use: ${this.all().join(', ')}`);
  }

  private ofEveryRoute(): string[] {
    return this.discovery.getControllers().flatMap(({ metatype }) => {
      const controller = metatype as Type;
      const methods = controller.prototype as object;
      return this.scanner
        .getAllMethodNames(methods)
        .flatMap((name) => scopesOpening(controller, Reflect.get(methods, name) as object));
    });
  }
}
