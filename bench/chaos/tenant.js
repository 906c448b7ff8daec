import { randomUUID } from 'node:crypto';
import { setTimeout as sleep } from 'node:timers/promises';
import { ADMIN_KEY } from '../support/processes.js';
import { addEveryKind, EFFECTS } from './every-kind.js';

const RECIPES = '/api/workflow-recipes';
const PATIENCE_MILLISECONDS = 120_000;
const BATCH_LINES = 20;
/** One event in so many waits for an approval. */
const APPROVED_EVERY = 25;
/** One event in so many runs the recipe with every kind of step. */
const EVERY_KIND_EVERY = 20;

function formOf(filename, content, fields = {}) {
  const form = new FormData();
  form.set('file', new Blob([content]), filename);
  for (const [name, value] of Object.entries(fields)) form.set(name, value);
  return form;
}

/** A customer who does what a careful client does: repeats a request until it has an answer. */
export class Tenant {
  key = ADMIN_KEY;
  /** By event: the run that Galley said it had accepted. */
  accepted = new Map();
  documents = new Set();
  batches = [];
  #events = 0;

  static async at({ url }, witness, number) {
    const tenant = Object.assign(new Tenant(), {
      url,
      witness,
      number,
      marker: `marker${number}x`,
    });
    await tenant.#furnish();
    return tenant;
  }

  async call(method, path, body, allowed = []) {
    const headers = { authorization: `Bearer ${this.key}`, 'idempotency-key': randomUUID() };
    const sent = body instanceof FormData ? body : JSON.stringify(body);
    for (
      const deadline = Date.now() + PATIENCE_MILLISECONDS;
      Date.now() < deadline;
      await sleep(200)
    ) {
      const answer = await fetch(new URL(path, this.url), { method, headers, body: sent })
        .then(async (response) => ({ status: response.status, text: await response.text() }))
        .catch(() => ({ status: 503 }));
      this.witness.expect(answer.status !== 500, `${method} ${path} gave a 500`);
      if (answer.status >= 500) continue;
      this.witness.checkMarkers(answer.text, `${method} ${path}`, this.marker);
      if (answer.status >= 400 && !allowed.includes(answer.status))
        throw new Error(`${method} ${path}: ${answer.text}`);
      return path.endsWith('/content') ? answer.text : JSON.parse(answer.text);
    }
    throw new Error(`${method} ${path} got no answer.`);
  }

  async sendEvent() {
    const count = ++this.#events;
    const event = `e${this.number}-${count}`;
    const hasEveryKind = count % EVERY_KIND_EVERY === 1;
    const { webhook_url } = hasEveryKind
      ? this.everyKind
      : count % APPROVED_EVERY === 0
        ? this.guarded
        : this.plain;
    this.accepted.set(event, (await this.call('POST', webhook_url, { event })).execution_id);
    if (hasEveryKind) await this.call('POST', '/api/events', { name: 'chaos', key: event });
  }

  async upload() {
    const content = Array.from(
      { length: 200 },
      () => `A note of ${this.marker}, ${randomUUID()}.`,
    ).join('\n\n');
    this.documents.add(
      (await this.call('POST', '/api/documents/upload', formOf('notes.txt', content))).id,
    );
  }

  async startBatch() {
    const url = '/v1/chat/completions';
    const body = {
      model: 'chaos',
      messages: [{ role: 'user', content: `line of ${this.marker}` }],
    };
    const lines = Array.from({ length: BATCH_LINES }, (_, n) =>
      JSON.stringify({ custom_id: `${n}`, method: 'POST', url, body }),
    );
    const file = await this.call(
      'POST',
      '/v1/files',
      formOf('in.jsonl', lines.join('\n'), { purpose: 'batch' }),
    );
    const { id } = await this.call('POST', '/v1/batches', {
      input_file_id: file.id,
      endpoint: url,
      completion_window: '24h',
    });
    this.batches.push(id);
  }

  async approveWaiting() {
    for (const { id } of await this.#all('/api/approvals?status=pending')) {
      // An approval whose answer was lost has been given already.
      await this.call('POST', `/api/approvals/${id}/approve`, {}, [409]);
    }
  }

  async settleAndCheck(deadline) {
    await this.call('PUT', `${RECIPES}/${this.timed.id}`, {
      schedule_config: { ...this.timed.schedule_config, enabled: false },
    });
    while (Date.now() < deadline && (await this.#isBusy()))
      await sleep(500).then(() => this.approveWaiting());
    const runs = await this.#all(`${RECIPES}/executions?`);
    const fires = runs.filter(({ recipe_id }) => recipe_id === this.timed.id);
    this.#checkRuns(runs.filter((run) => !fires.includes(run)));
    const minutes = new Set(fires.map(({ created_at }) => created_at.slice(0, 16)));
    const expect = this.witness.expect.bind(this.witness);
    expect(minutes.size === fires.length, 'A schedule fired twice in one minute');
    expect(
      fires.every(({ status }) => status === 'completed'),
      'A scheduled run did not complete',
    );
    const processed = await this.#all('/api/documents?status=processed');
    expect(
      processed.length === this.documents.size,
      `${processed.length} of ${this.documents.size} documents are processed`,
    );
    for (const id of this.batches) {
      const { status, request_counts, output_file_id } = await this.call(
        'GET',
        `/v1/batches/${id}`,
      );
      const output = output_file_id
        ? (await this.call('GET', `/v1/files/${output_file_id}/content`)).trim().split('\n')
        : [];
      const answered = new Set(output.map((line) => JSON.parse(line).custom_id)).size;
      expect(
        status === 'completed' &&
          answered === output.length &&
          answered + request_counts.failed === BATCH_LINES,
        `The batch ${id} is ${status}`,
      );
    }
    return {
      'accepted runs': this.accepted.size,
      'scheduled runs': fires.length,
      documents: this.documents.size,
      batches: this.batches.length,
    };
  }

  #checkRuns(runs) {
    const { witness } = this;
    const byId = new Map(runs.map((run) => [run.execution_id, run]));
    witness.expect(
      runs.length === this.accepted.size,
      `${this.accepted.size} events made ${runs.length} runs`,
    );
    for (const [event, id] of this.accepted) {
      const run = byId.get(id);
      const isDone = run?.status === 'completed' && run.input_data.event === event;
      witness.expect(
        isDone,
        `${event}: its run is ${run?.status ?? 'lost'}. ${run?.error_message ?? ''}`,
      );
      if (run?.recipe_id === this.everyKind.id) {
        const missing = EFFECTS.filter((name) => !witness.effects.has(`${event} ${name}`));
        witness.expect(missing.length === 0, `${event}: it lacks the effects ${missing}`);
        continue;
      }
      const seen = witness.builtOn.get(event) ?? [];
      const isKept = [2, 3].every((step) => run?.step_results[step - 2]?.output === seen[step]);
      witness.expect(isKept || !isDone, `${event}: a finished step's result was overwritten`);
    }
  }

  async #isBusy() {
    const open = ['pending', 'running', 'waiting'].map(
      (status) => `${RECIPES}/executions?status=${status}`,
    );
    for (const path of [...open, '/api/documents?status=processing']) {
      if ((await this.call('GET', `${path}&limit=1`)).total > 0) return true;
    }
    return (await this.call('GET', '/v1/batches?limit=100')).data.some(
      ({ completed_at }) => !completed_at,
    );
  }

  async #all(path) {
    const found = [];
    for (;;) {
      const { items, total } = await this.call('GET', `${path}&limit=1000&skip=${found.length}`);
      if (found.push(...items) >= total || items.length === 0) return found;
    }
  }

  async #furnish() {
    this.key = (await this.call('POST', '/api/admin/workspaces', { name: this.marker })).api_key;
    const { id } = await this.call('POST', '/api/agents', {
      name: this.marker,
      agent_type: 'custom',
    });
    await this.call('PUT', `/api/agents/${id}/persona`, { system_prompt: this.marker });
    await this.call('PUT', `/api/agents/${id}/tools`, { tools: ['search_documents'] });
    await this.call('POST', `/api/agents/${id}/start`);
    const recipeOf = (steps, schedule_config) =>
      this.call('POST', RECIPES, {
        name: this.marker,
        steps: steps.map((step, order) => ({ step_id: `s${order}`, order, agent_id: id, ...step })),

        schedule_config,
      });
    const steps = ['none', '{previous_output}', '{previous_output}'].map((before, n) => ({
      prompt_template: `${n + 1} {input.event} ${before}`,
    }));
    this.plain = await recipeOf(steps, { type: 'trigger' });
    this.guarded = await recipeOf(steps.with(1, { ...steps[1], requires_approval: true }), {
      type: 'trigger',
    });
    this.everyKind = await addEveryKind(this.call.bind(this), this.witness.url, id);
    this.timed = await recipeOf([{ prompt_template: 'tick' }], {
      type: 'cron',
      cron_expression: '* * * * *',
    });
  }
}
