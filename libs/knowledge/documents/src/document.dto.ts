import { FILE_TYPES } from '#knowledge/extraction';
import { Field, PageQuery } from '#platform/http';
import { DocumentFieldsDto } from './document-fields.js';
import { FILTER_DESCRIPTION } from './metadata/filter.js';
import { TagsField } from './tags.js';

export class ListDocumentsQuery extends PageQuery {
  @Field.oneOf(['uploaded', 'processing', 'processed', 'failed'], {
    optional: true,
    description: '`uploaded` is the part of `processing` that still waits for a worker.',
  })
  status?: string;

  @Field.oneOf(FILE_TYPES, { optional: true })
  file_type?: string;

  @Field.text({
    min: 0,
    max: 255,
    optional: true,
    description: 'In the name, title, description or external id.',
  })
  search?: string;

  @TagsField('Only documents with one of these tags, comma-separated.')
  tags?: string;

  @Field.json({ optional: true, description: FILTER_DESCRIPTION })
  filter?: unknown;
}

export class DocumentPathQuery {
  @Field.text({ min: 1, max: 1000, description: "A document's `file_path`." })
  path!: string;
}

/** The types that content may have as text, each with its extension. */
export const TEXT_CONTENT_TYPES = {
  'text/markdown': '.md',
  'text/plain': '.txt',
  'text/html': '.html',
  'text/csv': '.csv',
  'application/json': '.json',
  'application/xml': '.xml',
};

export class ExternalIdParam {
  @Field.text({ min: 1, max: 200 })
  external_id!: string;
}

export class PutExternalDocumentDto extends DocumentFieldsDto {
  @Field.text({
    min: 1,
    max: 10_000_000,
    optional: true,
    description: 'Required for a new document. In a form, send `file` instead.',
  })
  content?: string;

  @Field.oneOf(Object.keys(TEXT_CONTENT_TYPES), {
    optional: true,
    description: "Default: the document's present type, or else `text/markdown`.",
  })
  content_type?: keyof typeof TEXT_CONTENT_TYPES;
}
