import { Injectable } from '@nestjs/common';
import { HttpAdapterHost } from '@nestjs/core';
import type { FastifyInstance } from 'fastify';
import { invalidRequest } from '#http';
import { areaOf } from './scopes.js';

/** Where no key is any use. */
const KEYLESS = ['admin', 'auth'];

/** The scopes that a key can have. They are read from the routes, so each of them opens some. */
@Injectable()
export class KnownScopes {
  private readonly areas = new Set<string>();
  private hasEndpoints = false;

  constructor({ httpAdapter }: HttpAdapterHost) {
    httpAdapter.getInstance<FastifyInstance>().addHook('onRoute', ({ url }) => {
      if (/\/(api|v1)\//.test(url) && !KEYLESS.includes(areaOf(url))) this.areas.add(areaOf(url));
      this.hasEndpoints ||= url.includes(':endpoint_slug');
    });
  }

  all(): string[] {
    return [...this.areas].sort().flatMap((area) => [`${area}:read`, `${area}:write`]);
  }

  require(scopes: readonly string[]): void {
    const known = this.all();
    const index = scopes.findIndex(
      (scope) => !known.includes(scope) && !(this.hasEndpoints && /^endpoint:[\w-]+$/.test(scope)),
    );
    if (index < 0) return;
    if (this.hasEndpoints) known.push('endpoint:<slug>');
    throw invalidRequest(`scopes[${index}]`, `is not a scope. Use: ${known.join(', ')}`);
  }
}
