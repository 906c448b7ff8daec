import { Injectable } from '@nestjs/common';
import { TemplateFiller } from '#platform/templates';
import type { StepOutcome } from '../../engine/plan/attempt-outcome.js';
import { StepError } from '../../engine/plan/run-state.js';
import { describeRejection, toStepDecision } from '../step-decision.js';
import { StepContext, type StepHandler } from '../step-handler.js';

/** Asks a person, who may edit a value. */
@Injectable()
export class HumanStepHandler implements StepHandler<'human'> {
  readonly kind = 'human';

  prepare(context: StepContext<'human'>): () => Promise<StepOutcome> {
    const { step, values } = context;
    const { approvals } = context.resources;
    const filler = new TemplateFiller(values);
    const asked = context.recordInput({
      message: filler.fillText(step.message),
      value: filler.fillJson(step.value),
    });
    return async () => {
      const approval = await approvals.ask('person', {
        kind: 'human',
        schema: step.outputSchema?.source,
        timeoutSeconds: step.settings.timeout_seconds,
        ...asked,
      });
      const { status } = approval;
      if (status === 'pending')
        return { status: 'suspended', wait: { type: 'person', until: approvals.nextExpiry } };
      if (!approval.decided_at)
        throw new StepError(
          'approval_timeout',
          `Nobody answered within ${step.settings.timeout_seconds} s.`,
        );
      context.noteFacts({ approval: toStepDecision(approval) });
      if (status === 'rejected')
        throw new StepError(
          'rejected',
          `It ${describeRejection(approval.decided_by_name, approval.comment)}`,
        );
      return context.complete(approval.value);
    };
  }
}
