import { execFile } from 'node:child_process';
import { promisify } from 'node:util';
import { afterAll, expect, it } from 'vitest';
import { Config } from '#platform/config';
import { runAsSystem } from '#platform/context';
import { CodeSandbox } from '#platform/sandbox';

const sandboxes = [];
afterAll(() => sandboxes.forEach((sandbox) => sandbox.onApplicationShutdown()));

function sandboxWith(seconds) {
  const sandbox = new CodeSandbox(new Config({ GALLEY_CODE_SECONDS: String(seconds) }));
  sandboxes.push(sandbox);
  return (
    code,
    { workspace = 'acme', inputJson = '{}', signal = new AbortController().signal } = {},
  ) =>
    runAsSystem(workspace, 'test', () => sandbox.run({ code, inputJson, signal })).catch((e) => e);
}
const [runBriefly, runAtLength] = [sandboxWith(1), sandboxWith(60)];

it.each([
  ['a loop', 'for (;;);'],
  ['a loop that catches', 'for (;;) try { for (;;); } catch {}'],
  ['a loop of promises', 'for (;;) await null;'],
  ['a loop that prints', 'for (;;) console.log("x");'],
  ['a regular expression', '/^(a+)+$/.test("a".repeat(60) + "b");'],
  ['a loop inside a built-in', 'Array.prototype.indexOf.call({ length: 2 ** 50 }, 1);'],
  ['a getter of the result', 'return { get a() { for (;;); } };'],
])('stops %s, keeps the log, and runs the next call', async (_name, code) => {
  const error = await runBriefly(`console.log('before');\n${code}`);
  expect(error).toMatchObject({ code: 'code_timeout', message: expect.stringContaining('1 s') });
  expect(error.logs[0]).toBe('before');
  expect(await runBriefly('return 1')).toEqual({ outputJson: '1', logs: [] });
});

it.each([
  ['strings', 'const all = []; for (;;) all.push("x".repeat(1e5) + all.length);'],
  ['objects', 'const all = []; for (;;) all.push({ a: [all.length] });'],
  ['a string that doubles', 'let s = "x"; for (;;) s = (s + s).toUpperCase();'],
  ['one buffer', 'new ArrayBuffer(1e9);'],
  ['a hog that catches', 'const all = []; try { for (;;) all.push(Array(1e5).fill(1)); } catch {}'],
])('refuses the memory for %s, and runs the next call', async (_name, code) => {
  const error = await runAtLength(`console.log('before');\n${code}`);
  expect(error).toMatchObject({ code: 'code_out_of_memory', logs: ['before'] });
  expect(await runAtLength('return 1')).toEqual({ outputJson: '1', logs: [] });
});

it.each([
  'JSON.parse("[".repeat(1e6))',
  'eval("(".repeat(1e5))',
  'const a = { toString: () => `${a}` }; `${a}`',
  'let a = []; for (let n = 0; n < 2e5; n++) a = [a]; a.flat(Infinity)',
])('fails only the call that recurses in %s', async (code) => {
  expect(await runAtLength(code)).toMatchObject({
    code: 'code_error',
    message: expect.stringContaining('too deeply'),
  });
  expect(await runAtLength('return 1')).toEqual({ outputJson: '1', logs: [] });
});

it('takes 10,000 records, and refuses an input that does not fit in memory', async () => {
  const records = Array.from({ length: 10_000 }, (_, id) => ({ id, note: 'é'.repeat(200) }));
  const inputJson = JSON.stringify(records);
  expect((await runAtLength('return input', { inputJson })).outputJson).toBe(inputJson);
  const huge = { inputJson: `"${'x'.repeat(70e6)}"` };
  expect((await runAtLength('return 1', huge)).code).toBe('code_out_of_memory');
  expect((await runAtLength('return "é".repeat(3e6)')).code).toBe('output_too_large');
});

it("runs a workspace's code while three others loop without end", async () => {
  const controller = new AbortController();
  let ended = 0;
  const loops = ['a', 'b', 'c'].flatMap((workspace) =>
    Array.from({ length: 20 }, () =>
      runAtLength('for (;;);', { workspace, signal: controller.signal }).finally(() => ended++),
    ),
  );
  expect(await runAtLength('return 1')).toEqual({ outputJson: '1', logs: [] });
  expect(ended).toBe(0);
  controller.abort();
  expect(new Set((await Promise.all(loops)).map(({ name }) => name))).toEqual(
    new Set(['AbortError']),
  );
});

it('does not count the wait for a thread', async () => {
  const results = await Promise.all(
    ['for (;;);', 'for (;;);', 'return 1'].map((code) => runBriefly(code)),
  );
  expect(results.map(({ code, outputJson }) => code ?? outputJson)).toEqual([
    'code_timeout',
    'code_timeout',
    '1',
  ]);
});

it('works from the build, and keeps a process open for a call but not for an idle thread', async () => {
  const script = `
    import { Config } from '#platform/config';
    import { runAsSystem } from '#platform/context';
    import { CodeSandbox } from '#platform/sandbox';
    const sandbox = new CodeSandbox(new Config({}));
    const call = { code: 'return input + 1', inputJson: '1', signal: new AbortController().signal };
    for (const _ of [1, 2]) console.log((await runAsSystem('a', 'test', () => sandbox.run(call))).outputJson);
    setTimeout(() => console.log('still open'), 5000).unref();`;
  const { stdout } = await promisify(execFile)(process.execPath, [
    '--input-type=module',
    '-e',
    script,
  ]);
  expect(stdout).toBe('2\n2\n');
});
