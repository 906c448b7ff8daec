// How long does it take to find one run by its label among a million, and by text among 50,000?
import assert from 'node:assert/strict';
import { describeMachine, inParallel } from './support/measure.js';
import { startModel } from './support/model.js';
import { embeddedPostgresIn, scratchFolder, startGalley } from './support/processes.js';

const SEARCHES = 21;

console.log(describeMachine());
const model = await startModel();
const folder = scratchFolder();
const galley = await startGalley({ ...model.env, GALLEY_DATA_DIR: folder });
const postgres = embeddedPostgresIn(folder);
const { call, addRecipe } = await galley.newWorkspace();
const recipe = await addRecipe(['Work'], { labels: { ticket: '{input.id}' } });
await call('POST', `/api/workflow-recipes/${recipe.id}/execute?wait=60`, { input_data: { id: 0 } });

/** Copies the one real run, giving each copy its own label and an input of 500 characters. */
async function addRuns(from, to) {
  const id = `'exec-' || left(md5(n::text), 12)`;
  const same =
    'workspace_id, recipe_id, recipe_version, status, triggered_by, output_data, quality, timeline, stored_size, completed_at';
  const copies = `generate_series(${from}, ${to}) n, (SELECT * FROM executions ORDER BY id LIMIT 1) AS first`;
  await postgres.query(`
    SET session_replication_role = replica;
    INSERT INTO executions (execution_id, labels, input_data, ${same})
    SELECT ${id}, json_build_object('ticket', n::text),
      json_build_object('id', n, 'text', repeat('The parcel is late. ', 23) || 'Order #' || n || '.'), ${same}
    FROM ${copies};
    INSERT INTO execution_labels SELECT workspace_id, ${id}, 'ticket:' || n FROM ${copies}`);
  await postgres.query('VACUUM ANALYZE');
}

async function measure(name, filterOf) {
  const { medianMs } = await inParallel(SEARCHES, 1, async (index) => {
    const n = 1 + index * 2003;
    const { items } = await call(
      'GET',
      `/api/workflow-recipes/executions?${new URLSearchParams(filterOf(n))}`,
    );
    assert.deepEqual(
      items.map(({ input_data }) => input_data.id),
      [n],
    );
  });
  console.log(`${name}: ${medianMs.toFixed(1)} ms at the median of ${SEARCHES}`);
}

try {
  await addRuns(1, 50_000);
  await measure('By text among 50,000', (n) => ({ search: `order #${n}.` }));
  await addRuns(50_001, 1_000_000);
  await measure('By label among 1,000,000', (n) => ({ label: `ticket:${n}` }));
} finally {
  await galley.stop();
}
process.exit(0);
