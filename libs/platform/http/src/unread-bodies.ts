import { finished } from 'node:stream';
import type { FastifyInstance } from 'fastify';

const MAX_DISCARDED_BYTES = 128 * 2 ** 20;
const MAX_MILLISECONDS = 10_000;

/**
 * Reads and drops the rest of a refused request's body, within limits. Many clients read no
 * response until they have sent everything, and would see a broken pipe in place of the error.
 */
export function discardUnreadBodies(fastify: FastifyInstance): void {
  fastify.addHook('onSend', ({ raw, headers }, reply, payload, done) => {
    const isHopeless = Number(headers['content-length']) > MAX_DISCARDED_BYTES;
    if (reply.statusCode < 400 || raw.complete || raw.destroyed || isHopeless) {
      done(null, payload);
      return;
    }
    let bytes = 0;
    const count = ({ length }: Buffer): void => {
      if ((bytes += length) > MAX_DISCARDED_BYTES) answer();
    };
    const answer = (): void => {
      clearTimeout(timer);
      stopWatching();
      raw.off('data', count);
      if (!raw.complete) reply.header('connection', 'close');
      done(null, payload);
    };
    const timer = setTimeout(answer, MAX_MILLISECONDS);
    const stopWatching = finished(raw, answer);
    raw.unpipe().on('data', count).resume();
  });
}
