import { Field, invalidRequest } from '#platform/http';
import { checkMetadata, type Metadata } from './metadata/metadata.js';
import { parseTags } from './tags.js';

/** What a caller may say about a document, and change later. */
export class DocumentFieldsDto {
  @Field.text({ min: 1, max: 255, optional: true })
  filename?: string;

  @Field.text({ min: 0, max: 2000, optional: true })
  description?: string;

  @Field.text({ min: 1, max: 64, optional: true, list: { max: 20 } })
  tags?: string[];

  @Field.text({ min: 0, max: 500, optional: true, nullable: true })
  title?: string | null;

  @Field.text({
    min: 0,
    max: 2000,
    optional: true,
    nullable: true,
    description: 'Where a reader finds it. Galley never fetches it.',
  })
  source_url?: string | null;

  @Field.record({
    optional: true,
    description: 'What filters compare. Up to 8,192 bytes, replaced as a whole.',
  })
  metadata?: Metadata;
}

/** Returns only the fields that were given, in the form in which they are stored. */
export function checkFields({
  filename,
  description,
  tags,
  title,
  source_url,
  metadata,
}: DocumentFieldsDto): DocumentFieldsDto {
  if (metadata) checkMetadata(metadata);
  // Clients show it as a link, so it must not be a script.
  if (source_url && !(/^https?:\/\/\S+$/i.test(source_url) && URL.canParse(source_url)))
    throw invalidRequest('source_url', 'must be an http or https URL');
  const fields = {
    filename: filename?.normalize(),
    description,
    tags: tags && parseTags(JSON.stringify(tags)),
    title: title === '' ? null : title,
    source_url: source_url === '' ? null : source_url,
    metadata,
  };
  return Object.fromEntries(Object.entries(fields).filter(([, value]) => value !== undefined));
}
