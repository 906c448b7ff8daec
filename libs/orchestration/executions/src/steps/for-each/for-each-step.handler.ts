import { Injectable } from '@nestjs/common';
import { MAX_CONCURRENCY, MAX_ITEMS } from '#orchestration/recipes';
import { findJsonInText, isRecord } from '#platform/json';
import { ChildRunRepository, type EndedChildRun } from '../../child-runs/child-run.repository.js';
import {
  ChildRunsService,
  errorOfChild,
  requireRoomForMore,
} from '../../child-runs/child-runs.service.js';
import type { StepOutcome } from '../../engine/plan/attempt-outcome.js';
import { MAX_VALUE_CHARACTERS, valueOfOutput } from '../../engine/plan/outputs.js';
import { StepError } from '../../engine/plan/run-state.js';
import { StepContext, type StepHandler } from '../step-handler.js';

/** Child runs are made in batches, so that no write is large. Each reads the whole list, so they are few. */
const MAX_BATCHES = 10;

/** A result is stored twice in its run, as text and as JSON, and a character has up to three bytes. */
const MAX_RESULT_BYTES = 3 * MAX_VALUE_CHARACTERS;

/** The empty output of a skipped step is no items. A model's answer may be the list as JSON, or have it in a code fence. */
function toItems(value: unknown): unknown[] {
  if (value === null || value === '') return [];
  const items =
    typeof value === 'string' && /^\s*[[{]|```/.test(value) ? findJsonInText(value) : value;
  if (!Array.isArray(items)) {
    const lists = isRecord(items)
      ? Object.keys(items).filter((key) => Array.isArray(items[key]))
      : [];
    const advice = lists.length > 0 ? ` Add ".${lists[0]?.slice(0, 100)}" to the placeholder.` : '';
    throw new StepError('invalid_value', `Its items are not a list.${advice}`);
  }
  if (items.length <= MAX_ITEMS) return items;
  throw new StepError(
    'too_many_items',
    `It has ${items.length} items, and the limit is ${MAX_ITEMS}. Take them a page at a time, with repeat.`,
  );
}

/** Runs its steps once for each item, as child runs. It runs again whenever they need it. */
@Injectable()
export class ForEachStepHandler implements StepHandler<'for_each'> {
  readonly kind = 'for_each';

  constructor(
    private readonly children: ChildRunsService,
    private readonly rows: ChildRunRepository,
  ) {}

  prepare(context: StepContext<'for_each'>): () => Promise<StepOutcome> {
    const items = toItems(context.fillJson(context.step.items));
    context.input = { items };
    context.record({ child_runs: { total: items.length, completed: 0, failed: 0 } });
    return () => this.advance(context, items);
  }

  private async advance(context: StepContext<'for_each'>, items: unknown[]): Promise<StepOutcome> {
    const { settings, body } = context.step;
    const { created, held, active, waiting, completed, failed, stored_size } =
      await this.rows.summarize(context);
    context.record({ child_runs: { total: items.length, completed, failed } });
    // Items at work are being paid for. They finish first, so that a retry can keep them.
    if (failed > 0 && body.stopsOnFailure)
      return active > 0 ? this.children.suspend(true) : this.fail(context);
    if (completed + failed === items.length) return this.collect(context, failed);
    requireRoomForMore(stored_size);
    const batch = Math.max(MAX_CONCURRENCY, Math.ceil(items.length / MAX_BATCHES));
    const next = held === 0 ? items.slice(created, created + batch) : [];
    if (next.length > 0)
      await this.children.add(
        context,
        next.map((input, offset) => ({ index: created + offset, input })),
      );
    context.writes.push(
      this.rows.buildReleaseSql(context, settings.concurrency, body.stopsOnFailure === true),
    );
    return this.children.suspend(
      active > 0 || (held + next.length > 0 && waiting < settings.concurrency),
    );
  }

  private async fail(context: StepContext<'for_each'>): Promise<StepOutcome> {
    const child = (await this.rows.findFirstFailed(context)) as EndedChildRun;
    const { code, message } = errorOfChild(child);
    await this.children.countUsage(context);
    return { status: 'failed', failure: { code, message: `Item ${child.item_index}: ${message}` } };
  }

  private async collect(
    context: StepContext<'for_each'>,
    failedItems: number,
  ): Promise<StepOutcome> {
    await this.children.countUsage(context, failedItems);
    const ended = await this.rows.findResults(context, MAX_RESULT_BYTES);
    if (!ended) {
      throw new StepError(
        'output_too_large',
        `Its items' results are over ${MAX_VALUE_CHARACTERS} characters. End each item with a step that gives less.`,
      );
    }
    return context.complete({
      results: ended.map(({ status, output_data }) =>
        status === 'completed' ? valueOfOutput(output_data) : null,
      ),
      failed: ended
        .filter(({ status }) => status !== 'completed')
        .map((child) => ({ index: child.item_index, error: errorOfChild(child).message })),
    });
  }
}
