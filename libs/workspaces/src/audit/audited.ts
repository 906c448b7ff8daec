import { SetMetadata } from '@nestjs/common';

export const AUDITED = Symbol('audited');

/**
 * Overrides the rule that changes are audited and reads are not: true for a read that matters, false
 * for a call that changes nothing. The operator's access is audited whatever this says.
 */
export function Audited(audited: boolean): MethodDecorator {
  return SetMetadata(AUDITED, audited);
}
