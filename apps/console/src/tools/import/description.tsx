import { Button, FileButton, Group } from '@mantine/core';
import type { ReactNode } from 'react';
import { api } from '../../api/client';
import type { ImportedHttpToolsView, ImportHttpToolsDto } from '../../api/schema';
import type { Field } from '../../ui/fields';
import { Form } from '../../ui/form';
import { bytes } from '../../ui/format';
import { Quiet } from '../../ui/page';

const MAX_BYTES = 16 * 1024 * 1024;

export interface Source {
  /** Kept out of the text box, which would be slow with megabytes in it. */
  readonly file: File | null;
  readonly openapi: string;
  readonly base_url: string;
  readonly prefix: string;
}

/** A description that has been read, with the tools that it would make. */
export interface Preview extends ImportedHttpToolsView {
  readonly source: Source;
  readonly request: ImportHttpToolsDto;
}

const PASTED: Field<Source> = {
  name: 'openapi',
  label: 'OpenAPI description',
  kind: 'code',
  required: true,
  hint: 'Version 3.0 or 3.1, in JSON or YAML. Paste it, or choose a file below.',
};

const OPTIONS: Field<Source>[] = [
  { name: 'base_url', label: 'Base URL', placeholder: 'The description’s first server' },
  { name: 'prefix', label: 'Prefix', hint: 'Put before each tool’s name, such as shop_.' },
];

/** `File.text()` reads only UTF-8, and PowerShell saves a download as UTF-16. */
async function readText(file: File): Promise<string> {
  if (file.size > MAX_BYTES)
    throw new Error(`${file.name} has ${bytes(file.size)}, and the limit is 16 MiB.`);
  const content = new Uint8Array(await file.arrayBuffer());
  const encoding = { '255,254': 'utf-16le', '254,255': 'utf-16be' }[content.subarray(0, 2).join()];
  return new TextDecoder(encoding).decode(content);
}

export function Description({
  initial = { file: null, openapi: '', base_url: '', prefix: '' },
  onRead,
}: {
  initial?: Source;
  onRead: (preview: Preview) => void;
}): ReactNode {
  const read = async (source: Source): Promise<void> => {
    const request = {
      openapi: source.file ? await readText(source.file) : source.openapi,
      base_url: source.base_url.trim() || undefined,
      prefix: source.prefix.trim() || undefined,
    };
    const found = await api('POST /api/http-tools/import', { body: { ...request, dry_run: true } });
    onRead({ ...found, source, request });
  };
  return (
    <Form<Source>
      initial={initial}
      fields={({ file }) => (file ? OPTIONS : [PASTED, ...OPTIONS])}
      submitLabel="Read the description"
      submit={read}
    >
      {(values, setValues) => (
        <Group gap="xs">
          {values.file ? (
            <>
              <Quiet>
                {values.file.name}, {bytes(values.file.size)}
              </Quiet>
              <Button
                size="xs"
                variant="default"
                onClick={() => setValues({ ...values, file: null })}
              >
                Remove the file
              </Button>
            </>
          ) : (
            <FileButton onChange={(file) => setValues({ ...values, file })}>
              {(props) => (
                <Button {...props} size="xs" variant="default">
                  Choose a file
                </Button>
              )}
            </FileButton>
          )}
        </Group>
      )}
    </Form>
  );
}
