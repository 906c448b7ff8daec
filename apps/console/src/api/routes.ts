import type { paths } from './schema';

type Method = 'get' | 'post' | 'put' | 'patch' | 'delete';
type ApiPath = Extract<keyof paths, `/api/${string}`>;
type JsonOf<Part> = Part extends { content: { 'application/json': infer Json } } ? Json : unknown;

interface Operation {
  parameters: { query?: unknown };
  requestBody?: unknown;
  responses: object;
}

interface RouteOf<Op extends Operation> {
  query: NonNullable<Op['parameters']['query']>;
  body: JsonOf<NonNullable<Op['requestBody']>>;
  answer: JsonOf<Op['responses'][keyof Op['responses'] & (200 | 201 | 202 | 204)]>;
}

type Entries = {
  [Path in ApiPath]: {
    [M in Method]: paths[Path][M] extends Operation
      ? [`${Uppercase<M>} ${Path}`, RouteOf<paths[Path][M]>]
      : never;
  }[Method];
}[ApiPath];

/** The generated types by route, such as `GET /api/agents/{id}`. */
export type Routes = { [Entry in Entries as Entry[0]]: Entry[1] };
