import type { ReactNode } from 'react';
import { api } from '../api/client';
import { objectAt, pretty } from '../api/json';
import type { WebSourceDto, WebSourceView } from '../api/schema';
import { Action } from '../ui/action';
import { listIn } from '../ui/fields';
import { FormButton } from '../ui/form';
import { counted } from '../ui/format';
import { List } from '../ui/list';
import { Page, Quiet, Time } from '../ui/page';
import { Status } from '../ui/states';

function SourceForm({ source }: { source?: WebSourceView }): ReactNode {
  const save = (body: WebSourceDto): Promise<unknown> =>
    source
      ? api('PUT /api/document-sources/{id}', { id: source.id, body })
      : api('POST /api/document-sources', { body });
  return (
    <FormButton
      label={source ? 'Edit' : 'Add a site'}
      primary={!source}
      initial={{
        url: source?.url ?? '',
        include: source?.include.join(', ') ?? '',
        exclude: source?.exclude.join(', ') ?? '',
        schedule: source ? (source.schedule ?? '') : '0 3 * * *',
        max_pages: String(source?.max_pages ?? 1000),
        metadata: pretty(source?.metadata),
      }}
      fields={[
        { name: 'url', label: 'URL', required: true, hint: 'A page to start from, or a sitemap.' },
        { name: 'include', label: 'Only these paths', placeholder: "The URL's folder" },
        { name: 'exclude', label: 'Not these paths', placeholder: '/blog/, *.pdf' },
        {
          name: 'schedule',
          label: 'Schedule',
          hint: 'Cron, in UTC. Leave it empty to sync by hand.',
        },
        { name: 'max_pages', label: 'Most pages', kind: 'number', required: true },
        { name: 'metadata', label: 'Metadata', kind: 'json', hint: 'For each of its documents.' },
      ]}
      submit={async (typed) =>
        save({
          url: typed.url,
          include: listIn(typed.include),
          exclude: listIn(typed.exclude),
          schedule: typed.schedule.trim() || null,
          max_pages: Number(typed.max_pages),
          metadata: objectAt('metadata', typed.metadata) ?? {},
        })
      }
    />
  );
}

export default function WebSources(): ReactNode {
  return (
    <Page
      title="Web sources"
      about="Sites whose pages are kept in step as documents."
      actions={<SourceForm />}
    >
      <List
        route="GET /api/document-sources"
        request={{}}
        every={(sources) => sources.some(({ last_sync }) => !last_sync?.completed_at) && 1000}
        empty="No sites yet."
        columns={{
          Site: ({ url, last_sync }) => (
            <>
              {url}
              <Quiet>{last_sync?.error ?? last_sync?.warning}</Quiet>
            </>
          ),
          'Last sync': ({ last_sync: sync }) =>
            sync && (
              <>
                <Status of={sync.status} />
                <Quiet>
                  {counted(sync.files_found, 'page')}: {sync.files_synced} read, {sync.files_failed}{' '}
                  failed, {sync.files_deleted} deleted
                </Quiet>
              </>
            ),
          Next: ({ next_sync_at }) => next_sync_at && <Time at={next_sync_at} />,
          Actions: (source) => (
            <>
              <Action run={() => api('POST /api/document-sources/{id}/sync', { id: source.id })}>
                Sync now
              </Action>
              <SourceForm source={source} />
              <Action
                confirm={`${source.url} is no longer synced, and its documents are deleted.`}
                run={() =>
                  api('DELETE /api/document-sources/{id}', {
                    id: source.id,
                    query: { delete_documents: true },
                  })
                }
              >
                Delete
              </Action>
            </>
          ),
        }}
      />
    </Page>
  );
}
