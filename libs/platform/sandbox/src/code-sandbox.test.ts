import fc from 'fast-check';
import { afterAll, describe, expect, it } from 'vitest';
import { Config } from '#platform/config';
import { runAsSystem } from '#platform/context';
import { CodeError, CodeSandbox, findSyntaxError } from './index.js';

const sandbox = new CodeSandbox(new Config({}));
afterAll(() => sandbox.onApplicationShutdown());

const run = (code, inputJson = '{}', signal = new AbortController().signal) =>
  runAsSystem('acme', 'test', () => sandbox.run({ code, inputJson, signal }));
const valueOf = async (...args) => JSON.parse((await run(...args)).outputJson);
const failureOf = (code) =>
  run(code).then(
    (result) => expect.fail(`It returned ${result.outputJson}`),
    (error) => error,
  );

it('gives the JSON of what the code returns, and what it printed', async () => {
  const code = `
    const total = await Promise.resolve(input.prices.reduce((a, b) => a + b));
    console.log('total', total, { of: new Set([1n]) }, null, undefined, 'a\\0b');
    console.error(new TypeError('odd'));
    return { total, at: new Date(0), absent: undefined }; // the end`;
  expect(await run(code, '{"prices": [1, 2.5]}')).toEqual({
    outputJson: '{"total":3.5,"at":"1970-01-01T00:00:00.000Z"}',
    logs: ['total 3.5 {"of":["1"]} null undefined a\0b', 'TypeError: odd'],
  });
  expect(await run('')).toEqual({ outputJson: undefined, logs: [] });
});

it('passes any JSON value through unchanged', async () => {
  const text = fc.string({ unit: 'binary' });
  const values = fc.oneof(text, fc.integer(), fc.dictionary(text, fc.array(text)));
  await fc.assert(
    fc.asyncProperty(values, async (value) => {
      const json = JSON.stringify(value);
      expect((await run('return input', json)).outputJson).toBe(json);
    }),
    { numRuns: 25, examples: [['\0\ud800']] },
  );
});

it('gives a long id as text, so that it keeps its digits', async () => {
  const json =
    '[1234567890123456789, 9007199254740991, 0.12345678901234568, "1234567890123456789"]';
  expect(await valueOf('return input', json)).toEqual([
    '1234567890123456789',
    9007199254740991,
    0.12345678901234568,
    '1234567890123456789',
  ]);
});

it.each([
  ['const a = 1;\nreturn input.order.id;', /^Line 2: TypeError: .*'id'/],
  ['\n\nawait null;\nthrow new RangeError("too many");', /^Line 4: RangeError: too many$/],
  ['\nreturn JSON.parse("{");', /^Line 2: SyntaxError/],
  ['let a;\nlet b = ;', /^Line 2: SyntaxError/],
  ['throw { reason: "no" }', /^{"reason":"no"}$/],
  ['await new Promise(() => {})', /nothing will settle/],
  ['function f() {\n  return f() + 1;\n}\nreturn f();', /^Line 2: .*recursion/],
  ['return { a: [1, { f() {} }] }', /a function at a\.1\.f,/],
  ['return 1n', /a BigInt,/],
  ['return { a: {}, total: 0 / 0 }', /NaN at total,/],
  ['return [1 / 0]', /Infinity at 0,/],
  ['const a = { b: {} }; a.b.c = a; return a', /a cycle at b\.c,/],
  ['return new Map()', /a Map, .*fromEntries/],
  ['return { tags: new Set() }', /a Set at tags,/],
  ['return [1].map(async (n) => n)', /a Promise at 0, .*Await/],
  ['return { due: new Date("soon") }', /an invalid Date at due,/],
  ['let a = []; for (let n = 0; n < 100; n++) a = [a]; return a', /over 100 levels/],
])('says what is wrong with %j', async (code, message) => {
  const error = await failureOf(`console.log('before');${code}`);
  expect(error).toBeInstanceOf(CodeError);
  expect(error.code).toBe('code_error');
  expect(error.message).toMatch(message);
  expect(error.logs).toEqual(code.endsWith('= ;') ? [] : ['before']);
});

it('allows a value that appears twice, and a recursion of 2,000 calls', async () => {
  expect(await valueOf('const a = [1]; return [a, { a }]')).toEqual([[1], { a: [1] }]);
  expect(await valueOf('const f = (n) => n && f(n - 1) + 1; return f(2000)')).toBe(2000);
});

it('has nothing of the host, and nothing of an earlier call', async () => {
  await run('globalThis.left = 1; Object.prototype.left = 1');
  const names = ['fetch', 'process', 'require', 'setTimeout', 'std', 'os', 'WebAssembly', 'left'];
  const present = 'return input.filter((name) => name in globalThis)';
  expect(await valueOf(present, JSON.stringify([...names, 'JSON']))).toEqual(['JSON']);
  expect((await failureOf('await import("node:fs")')).code).toBe('code_error');
});

it('draws other random numbers in each call', async () => {
  const drawn = await Promise.all([1, 2, 3, 4].map(() => valueOf('return Math.random()')));
  expect(new Set(drawn.filter((number) => number >= 0 && number < 1)).size).toBe(4);
});

it('cuts a long log, and says so', async () => {
  const many = await run('for (let n = 0; n < 1000; n++) console.log(n)');
  expect(many.logs.slice(199)).toEqual(['199', expect.stringContaining('The log ends here')]);
  const long = await run('console.log("x".repeat(30000)); console.log("more")');
  expect(long.logs).toEqual(['x'.repeat(20_000), expect.stringContaining('The log ends here')]);
});

it('refuses an output that is too large', async () => {
  expect((await failureOf('return Array(99).fill("x".repeat(1e6))')).code).toBe('output_too_large');
});

it('stops running and waiting calls when their signal aborts', async () => {
  const controller = new AbortController();
  const calls = [1, 2, 3].map(() => run('for (;;);', '{}', controller.signal).catch((e) => e));
  const reason = new Error('cancelled');
  setTimeout(() => controller.abort(reason), 50);
  expect(await Promise.all(calls)).toEqual([reason, reason, reason]);
  expect(await valueOf('return 1')).toBe(1);
});

describe('findSyntaxError', () => {
  it('accepts await and return, and runs nothing', () => {
    expect(findSyntaxError('globalThis.ran = await 1; return input // end')).toBeUndefined();
    expect(findSyntaxError('}); globalThis.ran = 1; (function () {')).toMatch(/not opened/);
    expect(globalThis.ran).toBeUndefined();
  });

  it.each([
    ['const a = 1;\r\nconst b = ;', /^Line 2: SyntaxError: Unexpected token ';'/],
    ['if (input) {\n  return 1;\n', /^Line 2: .*ends early/],
    ['\nreturn /(/', /^Line 2: .*regular expression/],
    ['import fs from "fs"', /^Line 1: .*import/],
    ['['.repeat(50_000), /nests too deeply/],
  ])('finds mistake %#', (code, message) => {
    expect(findSyntaxError(code)).toMatch(message);
  });
});
