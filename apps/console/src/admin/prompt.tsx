import { Button } from '@mantine/core';
import type { ReactNode } from 'react';
import { api } from '../api/client';
import { useApi } from '../api/queries';
import type { PromptView } from '../api/schema';
import { Action } from '../ui/action';
import { Dialog } from '../ui/dialog';
import { FormButton } from '../ui/form';
import { percent } from '../ui/format';
import { List } from '../ui/list';
import { Page, Quiet, Section, Time, useAddressed, useId } from '../ui/page';
import { Loaded, Status } from '../ui/states';
import { Assess, Assessments } from './assessments';

function Diff({ prompt_id, to }: { prompt_id: string; to: string }): ReactNode {
  const lineOf = (line: string, index: number): ReactNode => {
    if (line.startsWith('+')) return <ins key={index}>{line}</ins>;
    return line.startsWith('-') ? <del key={index}>{line}</del> : <div key={index}>{line}</div>;
  };
  return (
    <Loaded query={useApi('GET /api/admin/prompts/{prompt_id}/diff', { prompt_id, query: { to } })}>
      {({ diff, added, removed }) =>
        added + removed === 0 ? (
          'Their texts are the same.'
        ) : (
          <pre>{diff.slice(diff.indexOf('@@')).split('\n').map(lineOf)}</pre>
        )
      }
    </Loaded>
  );
}

function Versions({ id: prompt_id, variables }: PromptView): ReactNode {
  const [compared, compare] = useAddressed('compare');
  return (
    <Section title="Versions">
      <Dialog
        title={`From the active version to version ${compared}`}
        isOpen={compared !== ''}
        close={() => compare('')}
      >
        {compared && <Diff prompt_id={prompt_id} to={compared} />}
      </Dialog>
      <List
        route="GET /api/admin/prompts/{prompt_id}/versions"
        request={{ prompt_id }}
        pager="versions"
        empty="No versions."
        columns={{
          Version: ({ version_number, change_note }) => (
            <>
              v{version_number}
              <Quiet>{change_note}</Quiet>
            </>
          ),
          Status: ({ status }) => <Status of={status} />,
          Score: ({ eval_scores }) =>
            typeof eval_scores?.overall === 'number' ? percent(eval_scores.overall) : '–',
          Written: ({ created_at }) => <Time at={created_at} />,
          Actions: ({ id: version_id, version_number, status }) => (
            <>
              {status === 'draft' && (
                <Action
                  needs="viewer"
                  confirm={`The draft v${version_number} is deleted.`}
                  run={() =>
                    api('DELETE /api/admin/prompts/{prompt_id}/versions/{version_id}', {
                      prompt_id,
                      version_id,
                    })
                  }
                >
                  Delete
                </Action>
              )}
              {status !== 'active' && (
                <>
                  <Button
                    size="xs"
                    variant="default"
                    onClick={() => compare(String(version_number))}
                  >
                    Compare
                  </Button>
                  <Action
                    needs="viewer"
                    run={() =>
                      api('POST /api/admin/prompts/{prompt_id}/versions/{version_id}/activate', {
                        prompt_id,
                        version_id,
                      })
                    }
                  >
                    Activate
                  </Action>
                </>
              )}
              <Assess
                prompt_id={prompt_id}
                version_id={version_id}
                variableNames={Object.keys(variables)}
              />
            </>
          ),
        }}
      />
    </Section>
  );
}

function Controls({
  id: prompt_id,
  active_version,
  variables,
  version_count,
  futureagi_eval_enabled: isScored,
}: PromptView): ReactNode {
  const names = Object.keys(variables)
    .map((name) => `{${name}}`)
    .join(', ');
  return (
    <>
      <Action
        needs="viewer"
        run={() =>
          api('PATCH /api/admin/prompts/{prompt_id}/futureagi-toggle', {
            prompt_id,
            body: { enabled: !isScored },
          })
        }
      >
        {isScored ? 'Stop live scoring' : 'Score it live'}
      </Action>
      {version_count > 1 && (
        <Action
          needs="viewer"
          confirm="The version that was active before this one takes over at once, in every workspace."
          run={() => api('POST /api/admin/prompts/{prompt_id}/rollback', { prompt_id })}
        >
          Roll back
        </Action>
      )}
      <FormButton
        primary
        needs="viewer"
        label="New version"
        initial={{ content: active_version.content, change_note: '', activate: false }}
        fields={[
          {
            name: 'content',
            label: 'Text',
            kind: 'long',
            required: true,
            hint: names && `It may use ${names}.`,
          },
          { name: 'change_note', label: 'What changed', kind: 'long' },
          { name: 'activate', label: 'Activate it now', kind: 'switch' },
        ]}
        submit={(typed) =>
          api('POST /api/admin/prompts/{prompt_id}/versions', {
            prompt_id,
            body: { ...typed, change_note: typed.change_note || null },
          })
        }
      />
    </>
  );
}

export default function Prompt(): ReactNode {
  return (
    <Loaded query={useApi('GET /api/admin/prompts/{prompt_id}', { prompt_id: useId() })}>
      {(prompt) => (
        <Page
          title={prompt.display_name}
          about={prompt.description}
          actions={<Controls {...prompt} />}
        >
          <Section title={`Active: v${prompt.active_version.version_number}`}>
            <pre>{prompt.active_version.content}</pre>
          </Section>
          <Versions {...prompt} />
          <Assessments prompt_id={prompt.id} />
        </Page>
      )}
    </Loaded>
  );
}
