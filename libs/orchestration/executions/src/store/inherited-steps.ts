import { NO_USAGE } from '#ai/models';
import { json, sql, Statement } from '#platform/database';
import type { Inheritance } from '../engine/plan/inheritance.js';

/** The journal entry that holds an `InheritedStep`. */
export const INHERITED_CALL = 'inherited';

/** Gives a retry its inherited steps, and the finished calls that it must not make again. */
export function buildInheritSql(
  fromId: string,
  toId: string,
  { inheritedSteps, journalStepIds }: Inheritance,
): Statement[] {
  const ids = [...inheritedSteps.keys()];
  // Attempt 0 keeps their usage out of the retry's, since the first run has paid for them.
  return [
    sql`
      INSERT INTO execution_calls (execution_id, step_id, call, attempt, usage, result)
      SELECT ${toId}, step_id, call, 0, usage, result FROM execution_calls
      WHERE execution_id = ${fromId} AND step_id = ANY(${journalStepIds})
        AND (call <> ${INHERITED_CALL} OR step_id = ANY(${ids}))`,
    // An entry that was just copied stands: the run in between never got as far as that step.
    sql`
      INSERT INTO execution_calls (execution_id, step_id, call, attempt, usage, result)
      SELECT ${toId}, step_id, ${INHERITED_CALL}, 0, ${json(NO_USAGE)}, result::json
      FROM unnest(${ids}::text[], ${[...inheritedSteps.values()].map(json)}::text[]) AS inherited (step_id, result)
      ON CONFLICT DO NOTHING`,
  ];
}
