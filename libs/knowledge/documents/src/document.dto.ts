import { FILE_TYPES } from '#knowledge/extraction';
import { Field, PageQuery } from '#platform/http';
import { TagsField } from './tags.js';

export class ListDocumentsQuery extends PageQuery {
  @Field.oneOf(['uploaded', 'processing', 'processed', 'failed'], {
    optional: true,
    description: '`uploaded` is the part of `processing` that still waits for a worker.',
  })
  status?: string;

  @Field.oneOf(FILE_TYPES, { optional: true })
  file_type?: string;

  @Field.text({ min: 0, max: 255, optional: true, description: 'In the name or the description.' })
  search?: string;

  @TagsField('Only documents with one of these tags, comma-separated.')
  tags?: string;
}

export class DocumentPathQuery {
  @Field.text({ min: 1, max: 1000, description: "A document's `file_path`." })
  path!: string;
}
