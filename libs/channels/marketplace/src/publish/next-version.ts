import gt from 'semver/functions/gt.js';
import inc from 'semver/functions/inc.js';
import valid from 'semver/functions/valid.js';
import { ApiError, invalidRequest } from '#platform/http';

export function nextVersion(wanted: string | undefined, last: string | undefined): string {
  const version = wanted ?? (last === undefined ? '1.0.0' : inc(last, 'patch'));
  if (version === null || valid(version) !== version) {
    throw invalidRequest('version', 'must be a semantic version, such as 1.4.0 or 2.0.0-beta.1');
  }
  if (last === undefined || gt(version, last)) return version;
  const message = `Version ${last} has been submitted already. Give a higher one.`;
  throw new ApiError('conflict', message, { param: 'version' });
}
