import { Field } from '#platform/http';

export const HTTP_METHODS = ['GET', 'POST', 'PUT', 'PATCH', 'DELETE', 'HEAD', 'OPTIONS'] as const;

/** An HTTP request whose texts are templates. */
export class HttpRequestDto {
  @Field.oneOf(HTTP_METHODS)
  method!: (typeof HTTP_METHODS)[number];

  @Field.text({
    min: 1,
    max: 4000,
    description: 'Values are percent-encoded, and cannot change the host.',
  })
  url!: string;

  @Field.record({ optional: true })
  headers?: Record<string, unknown>;

  @Field.record({ optional: true, description: 'A list repeats its name. A null is left out.' })
  query?: Record<string, unknown>;

  @Field.json({
    optional: true,
    description:
      'A text is sent as text and anything else as JSON, unless `Content-Type` names a form.',
  })
  body?: unknown;
}
