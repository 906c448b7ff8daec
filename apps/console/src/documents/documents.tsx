import { Progress } from '@mantine/core';
import type { ReactNode } from 'react';
import { Link } from 'wouter';
import { textOf } from '../api/json';
import { useChoice, useSearchBox } from '../ui/filters';
import { bytes, count } from '../ui/format';
import { List } from '../ui/list';
import { Page, Quiet, Time } from '../ui/page';
import { Status } from '../ui/states';
import { DropZone } from './drop-zone';
import { useUploadOrReplace } from './replace';

export default function Documents(): ReactNode {
  const [search, searchBox] = useSearchBox('Filter by name');
  const [status, filter] = useChoice('status', 'Any status', ['processing', 'processed', 'failed']);
  const [send, question] = useUploadOrReplace();
  return (
    <Page
      title="Documents"
      about="What your agents can search: PDFs and scans, Office and OpenDocument files, e-mail, web pages, data and text."
      actions={
        <>
          <Link href="/documents/sources">Web sources</Link>
          {searchBox}
          {filter}
        </>
      }
    >
      <DropZone send={send} />
      {question}
      <List
        route="GET /api/documents"
        request={{ query: { search, status } }}
        every={(documents) => documents.some((one) => one.status === 'processing') && 1000}
        empty={search || status ? 'No document matches.' : 'No documents yet.'}
        columns={{
          Name: ({ id, title, filename, error }) => (
            <>
              <Link href={`/documents/${id}`}>{title ?? filename}</Link>
              <Quiet>{textOf(error?.message)}</Quiet>
            </>
          ),
          Status: (one) => (
            <>
              <Status of={one.status} />
              {one.status === 'processing' && (
                <Progress aria-label="Read so far" size="xs" value={one.progress} />
              )}
            </>
          ),
          Size: ({ file_size }) => bytes(file_size),
          Passages: ({ chunk_count }) => count(chunk_count),
          Added: ({ upload_date }) => <Time at={upload_date} />,
        }}
      />
    </Page>
  );
}
