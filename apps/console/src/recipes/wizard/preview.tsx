import type { ReactNode } from 'react';
import { sentence } from '../../ui/format';
import { Facts, Section } from '../../ui/page';
import { StepGraph } from '../step-graph';
import { flattenDrafts } from '../steps/step-draft';
import type { Draft } from './draft';

/** The API scores only what is saved. The browser tests hold this against its score. */
function complexityOf({ steps, settings, schedule }: Draft): string {
  const retries = Number(settings.max_retries);
  const points = [
    Math.min(40, flattenDrafts(steps).length * 8),
    steps.filter(({ typed }) => typed.pass_to).length * 5,
    settings.mode === 'parallel' ? 10 : 0,
    [2, 5].filter((many) => retries > many).length * 5,
    Number(settings.quality_threshold) > 0.8 ? 5 : 0,
    { manual: 0, cron: 5, webhook: 10, app: 10 }[schedule.type],
  ];
  const score = Math.min(
    100,
    points.reduce((sum, one) => sum + one),
  );
  return `${score} of 100`;
}

export function Preview({ draft }: { draft: Draft }): ReactNode {
  return (
    <Section boxed title="Preview" about={draft.basics.name}>
      <StepGraph steps={draft.steps} mode={draft.settings.mode} />
      <Facts
        of={{
          Mode: sentence(draft.settings.mode),
          Trigger: sentence(draft.schedule.type),
          Complexity: complexityOf(draft),
        }}
      />
    </Section>
  );
}
