import { applyDecorators, SetMetadata } from '@nestjs/common';
import { ApiBearerAuth, ApiExtension } from '@nestjs/swagger';
import type { Role } from '#platform/context';

export const ACCESS = Symbol('access');

export type Access = 'public' | 'operator' | 'platform_admin' | Role;

function accessDecorator(access: Access): MethodDecorator {
  return applyDecorators(
    SetMetadata(ACCESS, access),
    ApiExtension('x-access', access),
    ...(access === 'public' ? [] : [ApiBearerAuth()]),
  );
}

/** The least role in a workspace that may use the route. It runs in that workspace's context. */
export function Requires(role: Role): MethodDecorator {
  return accessDecorator(role);
}

/** For the operator's key. The route runs in no workspace. */
export function OperatorOnly(): MethodDecorator {
  return accessDecorator('operator');
}

/** For the operator's key and the users whom the operator has named. It has an actor, but no workspace. */
export function PlatformAdmin(): MethodDecorator {
  return accessDecorator('platform_admin');
}

/** Needs no key, and runs in no workspace. */
export function Public(): MethodDecorator {
  return accessDecorator('public');
}
