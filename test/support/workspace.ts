import { randomUUID } from 'node:crypto';
import { Client } from './client.js';
import { until } from './until.js';

export const RECIPES = '/api/workflow-recipes';

/** A tenant, with short ways to do what most tests need done. */
export class Workspace extends Client {
  private defaultAgent;

  constructor(
    galley,
    public id,
    key,
  ) {
    super(galley, key);
  }

  /** An active agent. */
  async agent({ persona, tools, model, ...fields } = {}) {
    const { id } = await this.post('/api/agents', {
      name: randomUUID(),
      agent_type: 'custom',
      ...fields,
    });
    if (persona) await this.put(`/api/agents/${id}/persona`, { system_prompt: persona });
    if (tools) await this.put(`/api/agents/${id}/tools`, { tools });
    if (model) await this.put(`/api/agents/${id}/model-config`, model);
    return this.post(`/api/agents/${id}/start`);
  }

  /** The body of a recipe. A step is its template or some of its fields; the ids are s1, s2, … */
  async draft(steps, fields = {}) {
    const agent = await (this.defaultAgent ??= this.agent());
    return {
      name: 'Test recipe',
      steps: steps.map((step, index) => ({
        step_id: `s${index + 1}`,
        order: index + 1,
        ...(!step.kind && { agent_id: agent.id }),
        ...(typeof step === 'string' ? { prompt_template: step } : step),
      })),
      ...fields,
    };
  }

  async recipe(steps, fields = {}) {
    return this.post(RECIPES, await this.draft(steps, fields));
  }

  /** Starts a run, and does not wait for it. */
  execute(recipe, input_data = {}) {
    return this.post(`${RECIPES}/${recipe.id}/execute`, { input_data });
  }

  /** Starts a run, and answers with it once it has ended. */
  run(recipe, input_data = {}) {
    return this.post(`${RECIPES}/${recipe.id}/execute?wait=50`, { input_data });
  }

  execution({ execution_id }) {
    return this.get(`${RECIPES}/executions/${execution_id}`);
  }

  untilStatus(run, ...statuses) {
    return until(async () => {
      const execution = await this.execution(run);
      return statuses.includes(execution.status) && execution;
    }, `a run to be ${statuses}`);
  }

  outcomeOf(run) {
    return this.untilStatus(run, 'completed', 'failed', 'cancelled');
  }

  upload(filename, content, fields = {}) {
    const form = new FormData();
    form.set('file', new Blob([content]), filename);
    for (const [name, value] of Object.entries(fields)) form.set(name, value);
    return this.send('POST', '/api/documents/upload', form);
  }

  /** Uploads, and answers with the document once it is processed or has failed. */
  async document(filename, content, fields = {}) {
    const { status, body, text } = await this.upload(filename, content, fields);
    if (status >= 400) throw new Error(`Upload of ${filename}: ${status} ${text}`);
    return until(async () => {
      const document = await this.get(`/api/documents/${body.id}`);
      return ['processed', 'failed'].includes(document.status) && document;
    });
  }

  async search(query, options = {}) {
    const { results } = await this.get(
      `/api/documents/search?${new URLSearchParams({ query, ...options })}`,
    );
    return results;
  }
}
