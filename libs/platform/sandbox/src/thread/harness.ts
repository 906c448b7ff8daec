import {
  MAX_LOG_CHARACTERS,
  MAX_MESSAGE_CHARACTERS,
  MAX_OUTPUT_BYTES,
  MAX_OUTPUT_DEPTH,
} from '../limits.js';

/** What the harness resolves with, as JSON, if the code did not return a usable value. */
export interface HarnessFailure {
  readonly isTooLarge?: unknown;
  readonly message?: unknown;
  readonly stack?: unknown;
}

/**
 * JavaScript that runs inside QuickJS: it sets up `console`, calls the tenant's function, and
 * resolves with `{output}` or `{failure}`. The tenant's code can tamper with it, so the host checks
 * every size again. Texts leave as JSON, because a NUL would cut them short.
 */
export const HARNESS_SOURCE = String.raw`(async function (main, inputJson, print, a, b, c, d) {
  'use strict';
  const { parse, stringify } = JSON;
  const kindOf = (value) => Object.prototype.toString.call(value).slice(8, -1);

  // QuickJS seeds from the clock, so calls in the same millisecond would draw the same numbers.
  const nextWord = () => {
    const word = (a + b + d) | 0;
    d = (d + 1) | 0;
    a = b ^ (b >>> 9);
    b = (c + (c << 3)) | 0;
    c = (((c << 21) | (c >>> 11)) + word) | 0;
    return word;
  };
  Math.random = () => ((nextWord() >>> 5) * 2 ** 26 + (nextWord() >>> 6)) / 2 ** 53;

  const readable = (key, value) => {
    if (value instanceof Map || value instanceof Set) return [...value];
    if (typeof value === 'function') return '[function]';
    const isOdd = typeof value === 'bigint' || (typeof value === 'number' && !isFinite(value));
    return isOdd || value instanceof Error || value instanceof RegExp ? String(value) : value;
  };
  const show = (value) => {
    try {
      const plain = readable('', value);
      return typeof plain === 'object' ? stringify(plain, readable) : String(plain);
    } catch {
      return '[' + kindOf(value) + ']';
    }
  };
  let hasRoom = true;
  const log = (...values) => {
    hasRoom &&= print(stringify(values.map(show).join(' ').slice(0, ${MAX_LOG_CHARACTERS + 1})));
  };
  globalThis.console = { log, info: log, warn: log, error: log, debug: log };

  const TOO_LARGE = {};
  const ADVICE = {
    Map: 'Use Object.fromEntries()',
    Set: 'Use Array.from()',
    Promise: 'Await it',
    BigInt: 'Use String() or Number()',
  };
  const toJson = (result) => {
    const parents = [];
    const keys = [];
    let size = 0;
    const refuse = (key, what, advice = 'Return text, numbers, lists and plain objects') => {
      const path = [...keys, key].slice(1).join('.').slice(0, 200);
      const where = parents.length > 0 ? ' at ' + path : '';
      throw 'The code returned ' + what + where + ', which JSON cannot hold. ' + advice + '.';
    };
    return stringify(result, function (key, value) {
      while (parents.length > 0 && parents[parents.length - 1] !== this) {
        parents.pop();
        keys.pop();
      }
      const type = typeof value;
      if (value !== undefined) size += type === 'string' ? value.length + 2 : 1;
      if (size > ${MAX_OUTPUT_BYTES}) throw TOO_LARGE;
      if (type === 'number' && !isFinite(value)) refuse(key, value, 'Check the calculation');
      if (type === 'function' || type === 'symbol') refuse(key, 'a ' + type);
      if (type === 'bigint') refuse(key, 'a BigInt', ADVICE.BigInt);
      if (value === null && this[key] instanceof Date) refuse(key, 'an invalid Date', 'Check it');
      if (type !== 'object' || value === null) return value;
      const kind = kindOf(value);
      if (kind !== 'Object' && kind !== 'Array')
        refuse(key, (/^[AEIO]/.test(kind) ? 'an ' : 'a ') + kind, ADVICE[kind]);
      if (parents.includes(value)) refuse(key, 'a cycle', 'Leave out that reference');
      if (parents.length === ${MAX_OUTPUT_DEPTH})
        throw 'The code returned a value that nests over ${MAX_OUTPUT_DEPTH} levels. Flatten it.';
      parents.push(value);
      keys.push(key);
      return value;
    });
  };

  try {
    return { __proto__: null, output: toJson(await main(parse(inputJson))) };
  } catch (error) {
    const failure = {
      __proto__: null,
      isTooLarge: error === TOO_LARGE,
      message: show(error).slice(0, ${MAX_MESSAGE_CHARACTERS}),
      stack: error instanceof Error ? String(error.stack).slice(0, ${MAX_MESSAGE_CHARACTERS}) : '',
    };
    return { __proto__: null, failure: stringify(failure) };
  }
})`;
