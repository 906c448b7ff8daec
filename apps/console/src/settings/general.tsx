import type { ReactNode } from 'react';
import { api, download } from '../api/client';
import { useWorkspace } from '../shell/session';
import { Action } from '../ui/action';
import { Form } from '../ui/form';
import { sentence } from '../ui/format';
import { Facts, Section } from '../ui/page';

export function General(): ReactNode {
  const { name, slug, settings, plan, plan_limits, role } = useWorkspace();
  const limits = Object.entries(plan_limits)
    .filter(([, limit]) => limit !== null)
    .map(([what, limit]) => [sentence(what), limit] as const);
  return (
    <div className="split">
      <Form
        needs="admin"
        done="Saved."
        initial={{
          name,
          'settings.default_model': settings.default_model ?? '',
          sampled: settings.allow_prompt_evaluation ?? false,
        }}
        fields={[
          { name: 'name', label: 'Name', required: true },
          {
            name: 'settings.default_model',
            label: 'Default model',
            hint: 'For agents that name none.',
            placeholder: 'The installation’s default',
          },
          {
            name: 'sampled',
            label: 'Let the operator score system prompts on samples of our chats',
            kind: 'switch',
          },
        ]}
        submit={(typed) =>
          api('PUT /api/workspaces/current', {
            body: {
              name: typed.name,
              settings: {
                default_model: typed['settings.default_model'] || null,
                allow_prompt_evaluation: typed.sampled,
              },
            },
          })
        }
      />
      <Section boxed title="Workspace">
        <Facts
          of={{
            Slug: slug,
            'Your role': sentence(role),
            Plan: sentence(plan),
            ...Object.fromEntries(limits),
          }}
        />
        <Action
          needs="admin"
          run={() => download('GET /api/workspaces/current/export', {}, `${slug}.json`)}
        >
          Export everything
        </Action>
      </Section>
    </div>
  );
}
