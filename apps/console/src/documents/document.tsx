import { type ReactNode, useEffect } from 'react';
import { useLocation } from 'wouter';
import { api, download } from '../api/client';
import { pretty, textOf } from '../api/json';
import { queries, useApi } from '../api/queries';
import { Action } from '../ui/action';
import { bytes } from '../ui/format';
import { Paged } from '../ui/list';
import { Facts, Page, Quiet, Section, Time, useId } from '../ui/page';
import { Loaded, Notice, Status, Warnings } from '../ui/states';
import { EditDocument } from './edit-document';
import { ReplaceButton } from './replace';

export default function Document(): ReactNode {
  const id = useId();
  const [, navigate] = useLocation();
  const query = useApi(
    'GET /api/documents/{id}',
    { id },
    { every: ({ status }) => status === 'processing' && 1000 },
  );
  const readAt = query.data?.processed_date;
  // A new reading has new passages.
  useEffect(
    () => void queries.invalidateQueries({ queryKey: ['GET /api/documents/{id}/chunks'] }),
    [readAt],
  );
  return (
    <Loaded query={query}>
      {(one) => (
        <Page
          title={one.title ?? one.filename}
          about={one.description}
          actions={
            <>
              <Action
                confirm={`${one.filename} is deleted, and no longer found.`}
                run={() =>
                  api('DELETE /api/documents/{id}', { id }).then(() => navigate('/documents'))
                }
              >
                Delete
              </Action>
              <EditDocument {...one} />
              {one.source === 'upload' && <ReplaceButton id={id} />}
              <Action run={() => api('POST /api/documents/{id}/reprocess', { id })}>
                Read again
              </Action>
              <Action
                needs="viewer"
                run={() => download('GET /api/documents/{id}/download', { id }, one.filename)}
              >
                Download
              </Action>
            </>
          }
        >
          {one.error && <Notice tone="bad">{textOf(one.error.message)}</Notice>}
          <Warnings of={one.warnings} />
          <div className="split">
            <Section title="Passages">
              <Paged
                route="GET /api/documents/{id}/chunks"
                request={{ id }}
                every={(chunks) => chunks.length === 0 && one.chunk_count > 0 && 1000}
                empty="No text has been read from it."
              >
                {(chunks) =>
                  chunks.map(({ chunk_index, page, content }) => (
                    <div key={chunk_index} className="panel text">
                      <Quiet>
                        Passage {chunk_index + 1}
                        {page !== null && `, page ${page}`}
                      </Quiet>
                      {content}
                    </div>
                  ))
                }
              </Paged>
            </Section>
            <Section boxed title="Details">
              <Facts
                of={{
                  Status: <Status of={one.status} />,
                  File: one.title ? one.filename : undefined,
                  'External id': one.external_id ?? undefined,
                  Source: one.source_url ? (
                    <a href={one.source_url} rel="noreferrer">
                      {one.source_url}
                    </a>
                  ) : undefined,
                  Metadata:
                    Object.keys(one.metadata).length > 0 ? (
                      <pre>{pretty(one.metadata)}</pre>
                    ) : undefined,
                  Type: one.file_type,
                  Size: bytes(one.file_size),
                  Pages: one.page_count ?? undefined,
                  'Pages read by OCR': one.ocr_page_count || undefined,
                  'Reader version': one.reader_version ?? undefined,
                  Encoding: one.encoding ?? undefined,
                  Tags: one.tags.join(', ') || undefined,
                  Vectors: one.embedding_model ?? 'None',
                  Added: <Time at={one.upload_date} />,
                }}
              />
            </Section>
          </div>
        </Page>
      )}
    </Loaded>
  );
}
