import assert from 'node:assert/strict';
import { Pool } from 'undici';

export const THREE_STEPS = ['one {input.text}', 'two {previous_output}', 'three {previous_output}'];

/** `run()` sends an event to the next of the webhooks, and checks the result. They share an origin. */
export function runnerAt(addresses) {
  const urls = addresses.map((address) => new URL(address));
  const pool = new Pool(urls[0].origin);
  const headers = { 'content-type': 'application/json' };
  let runs = 0;
  async function run() {
    const { pathname, search } = urls[runs % urls.length];
    const text = `event ${++runs}`;
    const { body } = await pool.request({
      method: 'POST',
      path: pathname + search,
      headers,
      body: JSON.stringify({ text }),
    });
    const { status, output_data } = await body.json();
    assert.equal(status, 'completed');
    assert.equal(output_data.final_output, `<three <two <one ${text}>>>`);
  }
  return { run, runs: () => runs };
}
