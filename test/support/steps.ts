import { until } from './until.js';
import { RECIPES } from './workspace.js';

/** Gives nested steps their `order`, and the ids i1, i2, … */
export const inside = (...steps) =>
  steps.map((step, index) => ({ step_id: `i${index + 1}`, order: index + 1, ...step }));

export const http = (method, url, request = {}, fields = {}) => ({
  kind: 'http',
  request: { method, url, ...request },
  ...fields,
});
export const code = (body, input = {}, fields = {}) => ({
  kind: 'code',
  code: body,
  input,
  ...fields,
});
export const echo = (value, fields = {}) => code('return input.value', { value }, fields);
export const forEach = (items, steps, fields = {}) => ({
  kind: 'for_each',
  items,
  steps: inside(...steps),
  ...fields,
});
export const repeat = (steps, condition, fields = {}) => ({
  kind: 'repeat',
  steps: inside(...steps),
  until: condition,
  ...fields,
});
export const waitFor = (name, key, fields = {}) => ({
  kind: 'wait',
  event: { name, key },
  ...fields,
});

export const resultOf = ({ output_data, error_message }) =>
  output_data ? (output_data.structured_output ?? output_data.final_output) : error_message;

export const pathOf = ({ execution_id }) => `${RECIPES}/executions/${execution_id}`;

/** The run's pending approvals, oldest first, once there are `count`. */
export function untilAsked(workspace, { execution_id }, count = 1) {
  return until(async () => {
    const { items } = await workspace.get(
      `/api/approvals?status=pending&execution_id=${execution_id}`,
    );
    return items.length >= count && items.reverse();
  }, `${count} approvals`);
}
