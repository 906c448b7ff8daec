import { Injectable } from '@nestjs/common';
import { Statement } from '#platform/database';
import { Registry } from '#platform/registry';
import { Approval } from './approval.js';

/** What the approvals library needs from the work that waits. Runs, chats and responses implement it. */
export interface DecisionListener {
  owns(approval: Approval): boolean;
  /** Commits `decision`, which fails if another came first, together with what lets the work go on. */
  applyDecision(decided: Approval, decision: Statement): Promise<void>;
}

@Injectable()
export class DecisionListenerRegistry extends Registry<DecisionListener> {}
