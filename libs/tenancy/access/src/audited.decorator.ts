import { applyDecorators, SetMetadata } from '@nestjs/common';
import { ApiExtension } from '@nestjs/swagger';

export const AUDITED = Symbol('audited');

/**
 * Overrides the rule that changes are audited and reads are not: true for a read that matters, false
 * for a call that changes nothing. The operator's access is audited whatever this says.
 */
export function Audited(audited: boolean): MethodDecorator {
  return applyDecorators(SetMetadata(AUDITED, audited), ApiExtension('x-audited', audited));
}
