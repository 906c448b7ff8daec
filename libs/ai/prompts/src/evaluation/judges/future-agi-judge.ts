import { findJsonInText, valueAt } from '#platform/json';
import { Timeout } from '#platform/timeout';
import { type EvaluationJournal, EvaluationPausedError } from '../evaluation-journal.js';
import { EvaluationError } from '../evaluation.js';
import {
  type Checks,
  type GradedCase,
  type Grades,
  type GradingInput,
  type Judge,
  METRICS,
  parseGrades,
  parseSafetyChecks,
} from './judge.js';

const CALL_SECONDS = 120;
const POLL_MILLISECONDS = 2000;
const MAX_JOB_MINUTES = 60;

function causeIn(answer: unknown, field: string): string {
  const cause = valueAt(answer, [field]) ?? 'no reason given';
  return (typeof cause === 'string' ? cause : JSON.stringify(cause)).slice(0, 300);
}

/** A FutureAGI worker, over its HTTP protocol. */
export class FutureAgiJudge implements Judge {
  constructor(
    private readonly url: string,
    private readonly token: string | undefined,
    private readonly journal: EvaluationJournal,
    /** Live traffic has a route of its own there. */
    private readonly isLive: boolean,
  ) {}

  async grade({ instructions, input, output }: GradingInput): Promise<Grades> {
    const metrics = METRICS;
    const answer = await (this.isLive
      ? this.sendRequest('/score', {
          context_text: instructions,
          input_text: input,
          output_text: output,
          metrics,
        })
      : this.sendRequest('/assess', {
          prompt_content: instructions,
          test_input: input,
          test_output: output,
          metrics,
        }));
    return parseGrades(valueAt(answer, ['scores']));
  }

  async checkSafety(content: string): Promise<Checks> {
    return parseSafetyChecks(
      valueAt(await this.sendRequest('/safety', { prompt_content: content }), ['checks']),
    );
  }

  async rewritePrompt(content: string, lessons: readonly GradedCase[]): Promise<string> {
    const job = await this.journal.runOnce('rewrite job', async () => {
      const dataset = lessons.map(({ input, output, expected_output }) => ({
        input,
        output: expected_output ?? output,
      }));
      const id = valueAt(
        await this.sendRequest('/optimize', { prompt_content: content, dataset }),
        ['job_id'],
      );
      if (typeof id === 'string') return { id, deadline: Date.now() + MAX_JOB_MINUTES * 60_000 };
      throw new EvaluationError("The worker's answer is unreadable: it has no job_id.");
    });
    return this.journal.runOnce('rewrite', () => this.pollRewrite(job.id, job.deadline));
  }

  private async pollRewrite(id: string, deadline: number): Promise<string> {
    const answer = await this.sendRequest(`/optimize/${encodeURIComponent(id)}`);
    const status = valueAt(answer, ['status']);
    const rewrite = valueAt(answer, ['optimized_prompt']);
    if (status === 'completed' && typeof rewrite === 'string') return rewrite;
    if (status !== 'starting' && status !== 'running') {
      throw new EvaluationError(`The worker gave no rewrite: ${causeIn(answer, 'error')}`);
    }
    this.journal.failures = 0;
    if (Date.now() < deadline) throw new EvaluationPausedError(POLL_MILLISECONDS);
    throw new EvaluationError(`The worker gave no rewrite in ${MAX_JOB_MINUTES} minutes.`);
  }

  private async sendRequest(path: string, body?: object): Promise<unknown> {
    const { status, text } = await this.fetchJson(path, body);
    const answer = findJsonInText(text);
    if (status < 300) return answer;
    const cause = [401, 403].includes(status)
      ? 'check AGENT_OPT_WORKER_TOKEN'
      : causeIn(answer, 'detail');
    const transient = status >= 500 || status === 408 || status === 429;
    throw new EvaluationError(`The worker answered ${status}: ${cause}.`, transient);
  }

  private async fetchJson(path: string, body?: object): Promise<{ status: number; text: string }> {
    using timeout = new Timeout(CALL_SECONDS * 1000, { parent: this.journal.signal });
    try {
      const response = await fetch(this.url + path, {
        method: body ? 'POST' : 'GET',
        headers: {
          'content-type': 'application/json',
          ...(this.token && { 'x-internal-token': this.token }),
        },
        body: body && JSON.stringify(body),
        // A redirect would take the token along.
        redirect: 'manual',
        signal: timeout.signal,
      });
      return { status: response.status, text: await response.text() };
    } catch {
      this.journal.signal.throwIfAborted();
      const problem = timeout.expired ? `took over ${CALL_SECONDS} s` : 'could not be reached';
      throw new EvaluationError(`The worker at AGENT_OPT_WORKER_URL ${problem}.`, true);
    }
  }
}
