import { violatedConstraint } from '#platform/database';
import { ApiError } from './api-error.js';

/** For the `catch` of a write: that unique constraint becomes a 409 on `name`. */
export function takenName(constraint: string, kind: string): (error: unknown) => never {
  return (error) => {
    if (violatedConstraint(error) !== constraint) throw error;
    throw new ApiError('conflict', `Another ${kind} has this name. Choose another.`, {
      param: 'name',
    });
  };
}
