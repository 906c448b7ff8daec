import fc from 'fast-check';
import { echo, http, waitFor } from './steps.js';

/** Lists of nodes, nested up to three deep. A node is a kind, and for a loop its count and its list. */
export const { nest: stepNests } = fc.letrec((tie) => ({
  nest: fc.array(tie('node'), { minLength: 1, maxLength: 3 }),
  node: fc.oneof(
    { maxDepth: 3, depthIdentifier: 'nest' },
    fc.record({
      kind: fc.constantFrom('http', 'tool', 'agent', 'timer', 'event', 'human', 'approval'),
    }),
    fc.record({
      kind: fc.constantFrom('for_each', 'repeat', 'recipe'),
      count: fc.integer({ min: 1, max: 3 }),
      concurrency: fc.integer({ min: 1, max: 3 }),
      nest: tie('nest'),
    }),
  ),
}));

/**
 * The steps of a nest. Each leaf is followed by a request to `/done/<place>/<value>`, with a value
 * that came from the leaf, so that a leaf that finishes twice shows.
 */
export async function toSteps(nest, world, place = '{input.place}', depth = 0) {
  const steps = [];
  for (const [index, node] of nest.entries()) {
    const id = `n${depth}_${index}`;
    const here = `${place}.${index}`;
    const [step, field] = node.nest
      ? [await toContainer(node, world, here, depth), '']
      : toLeaf(node.kind, world, here);
    steps.push({ ...step, step_id: id });
    const value = node.nest ? `{steps.${id}.status}` : `{steps.${id}.output${field}}`;
    steps.push(http('POST', `${world.url}/done/${here}/${value}`, {}, { step_id: `${id}_done` }));
  }
  return steps.map((step, order) => ({ order, ...step }));
}

function toLeaf(kind, { url, agentId }, place) {
  return {
    http: [http('POST', `${url}/call/${place}`), '.body'],
    approval: [http('POST', `${url}/call/${place}`, {}, { requires_approval: true }), '.body'],
    tool: [{ kind: 'tool', tool: 'http:call', arguments: { place } }, '.body'],
    agent: [{ agent_id: agentId, prompt_template: `Nest ${place}` }, ''],
    timer: [{ kind: 'wait', seconds: 0.1 }, '.timed_out'],
    event: [waitFor('nest', place), '.data'],
    human: [{ kind: 'human', message: 'Go on?', value: 'yes' }, ''],
  }[kind];
}

async function toContainer({ kind, count, concurrency, nest }, world, place, depth) {
  if (kind === 'recipe') {
    return {
      kind,
      recipe: await world.saveRecipe(await toSteps(nest, world)),
      input: { place: `${place}-1` },
    };
  }
  const id = `place${depth}`;
  const own = {
    ...echo(`${place}-{${kind === 'repeat' ? 'round' : 'item'}}`),
    step_id: id,
    order: 0,
  };
  const steps = [own, ...(await toSteps(nest, world, `{steps.${id}.output}`, depth + 1))];
  return kind === 'repeat'
    ? { kind, steps, until: { path: 'round', equals: count } }
    : { kind, steps, concurrency, items: Array.from({ length: count }, (_, n) => n + 1) };
}

/** Every place that a run of the nest must reach, with the kind of its node. */
export function placesOf(nest, place) {
  return nest.flatMap((node, index) => {
    const here = `${place}.${index}`;
    const times = node.nest ? (node.kind === 'recipe' ? 1 : node.count) : 0;
    const within = Array.from({ length: times }, (_, n) => placesOf(node.nest, `${here}-${n + 1}`));
    return [{ place: here, kind: node.kind }, ...within.flat()];
  });
}
