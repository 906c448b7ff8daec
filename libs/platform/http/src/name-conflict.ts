import { violatedConstraint } from '#platform/database';
import { ApiError } from './api-error.js';

/** For the `catch` of a write: turns a violation of that unique constraint into a 409 on `name`. */
export function rethrowAsNameConflict(constraint: string, kind: string): (error: unknown) => never {
  return (error) => {
    if (violatedConstraint(error) !== constraint) throw error;
    throw new ApiError('conflict', `Another ${kind} has this name. Choose another.`, {
      param: 'name',
    });
  };
}
