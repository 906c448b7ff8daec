import { type ChildProcess, fork } from 'node:child_process';
import { currentWorkspaceId } from '#platform/context';
import { KeyedSemaphore, Semaphore } from '#platform/semaphore';
import type { LoadRequest, ModelReply, RunRequest } from './messages.js';

/** Long work goes in slices of this many texts, and other callers get their turn in between. */
const TEXTS_PER_TURN = 4;

/** A local model, in a process of its own. After a crash, the next call starts another. */
export class ModelProcess {
  private child?: ChildProcess;
  private readonly turns = new Semaphore(1);
  /** Each workspace has one slice of its searches waiting, and one of its documents. */
  private readonly lanes = new KeyedSemaphore(1);

  constructor(private readonly model: LoadRequest) {}

  /** Loads the model and tries it. Throws if it cannot run. */
  async start(): Promise<void> {
    const probe = this.model.task === 'rerank' ? { query: 'OK' } : ({ purpose: 'query' } as const);
    await this.turns.run(() => this.runSlice({ ...probe, texts: ['OK'] }));
  }

  async run(request: RunRequest, signal: AbortSignal): Promise<number[][]> {
    const lane = `${currentWorkspaceId()} ${'purpose' in request ? request.purpose : ''}`;
    const outputs: number[][] = [];
    for (let at = 0; at < request.texts.length; at += TEXTS_PER_TURN) {
      const slice = { ...request, texts: request.texts.slice(at, at + TEXTS_PER_TURN) };
      const runUnlessAborted = (): Promise<number[][]> => {
        signal.throwIfAborted();
        return this.runSlice(slice);
      };
      outputs.push(...(await this.lanes.run(lane, () => this.turns.run(runUnlessAborted))));
    }
    return outputs;
  }

  close(): void {
    this.child?.kill('SIGKILL');
    this.child = undefined;
  }

  private async runSlice(request: RunRequest): Promise<number[][]> {
    try {
      if (!this.child?.connected) {
        this.child = fork(new URL('model-main.js', import.meta.url), {
          execArgv: [],
          env: {},
          serialization: 'advanced',
          stdio: ['ignore', 'ignore', 'ignore', 'ipc'],
        });
        // An error is also an exit, or a failure of `send`.
        await send(
          this.child.on('error', () => undefined),
          this.model,
        );
      }
      return await send(this.child, request);
    } catch (error) {
      this.close();
      throw error;
    }
  }
}

function send(child: ChildProcess, request: LoadRequest | RunRequest): Promise<number[][]> {
  return new Promise((resolve, reject) => {
    const onExit = (): void => reject(new Error('Its process ended.'));
    child.once('exit', onExit).once('message', (reply: ModelReply) => {
      child.off('exit', onExit);
      if ('failure' in reply) reject(new Error(reply.failure));
      else resolve(reply.outputs);
    });
    child.send(request, (error) => error && reject(error));
  });
}
