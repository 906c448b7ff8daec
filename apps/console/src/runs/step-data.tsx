import type { ReactNode } from 'react';
import { isObject } from '../api/json';
import type { StepResultView } from '../api/schema';
import { conditionDraftOf, describeCondition, pathsIn } from '../recipes/steps/condition';
import { isRequest, ReceivedResponse, SentRequest } from '../tools/exchange';
import { Markdown } from '../ui/markdown';
import { Quiet } from '../ui/page';
import { Notice } from '../ui/states';
import { Value } from '../ui/value';

interface Props {
  readonly of: StepResultView;
}

/** The `when` that skipped a step, or the `until` that never held, with the values that it saw. */
export function StepCondition({ of: { condition, status } }: Props): ReactNode {
  if (!condition) return null;
  const draft = conditionDraftOf(condition.when);
  const isSkipped = status === 'skipped';
  const seen = [...new Set(pathsIn(draft))].map((path) => {
    const value = condition.values[path];
    return `${path} ${value === undefined ? 'had no value' : `was ${JSON.stringify(value)}`}`;
  });
  return (
    <>
      <Notice tone={isSkipped ? 'quiet' : 'wait'}>
        {isSkipped ? 'It runs only when ' : 'It used up its rounds, and this never held: '}
        {describeCondition(draft)}.
      </Notice>
      <Value label="What it saw" of={seen.join('\n')} />
    </>
  );
}

export function StepInput({ of: { kind, prompt, input, prompt_truncated } }: Props): ReactNode {
  const note = prompt_truncated ? ', cut short because the run is too large' : '';
  if (prompt !== null) return <Value label={`Prompt${note}`} of={prompt} />;
  if (input === null || (isObject(input) && Object.keys(input).length === 0)) return null;
  if (kind === 'http' && isRequest(input) && !note) return <SentRequest of={input} />;
  return <Value label={`${kind === 'tool' ? 'Arguments' : 'Input'}${note}`} of={input} />;
}

export function StepOutput({
  of: { kind, output, structured_output: json, truncated },
}: Props): ReactNode {
  if (output === null) return null;
  if (kind === 'http' && isObject(json)) return <ReceivedResponse of={json} />;
  const label = `Output${truncated ? ', cut short at the token limit' : ''}`;
  if (kind !== 'agent' || json !== null) return <Value label={label} of={json ?? output} />;
  return (
    <div>
      <Quiet>{label}</Quiet>
      <Markdown text={output} />
    </div>
  );
}
