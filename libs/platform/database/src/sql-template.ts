import { hash } from 'node:crypto';

/** The text of a statement. Statements that are built in the same way share one instance. */
export class SqlTemplate {
  private knownText?: string;
  private knownName?: string;

  /** The text between the parameters: always one more piece than there are parameters. */
  constructor(readonly pieces: readonly string[]) {}

  get text(): string {
    return (this.knownText ??= this.pieces.reduce((text, piece, at) => `${text}$${at}${piece}`));
  }

  /** For a prepared statement. */
  get name(): string {
    return (this.knownName ??= `g${hash('sha1', this.text, 'hex').slice(0, 20)}`);
  }
}

export const PARAMETER = new SqlTemplate(['', '']);

/** A cache of the templates built so far, keyed by the tagged template and then by each part. */
interface TemplateCacheNode {
  readonly next: WeakMap<object, TemplateCacheNode>;
  shape?: SqlTemplate;
}

const built: TemplateCacheNode = { next: new WeakMap() };

function follow({ next }: TemplateCacheNode, key: object): TemplateCacheNode {
  let branch = next.get(key);
  if (!branch) next.set(key, (branch = { next: new WeakMap() }));
  return branch;
}

function spliced(template: readonly string[], parts: readonly SqlTemplate[]): SqlTemplate {
  const pieces: string[] = [];
  let open = template[0] ?? '';
  parts.forEach(({ pieces: [first = '', ...rest] }, index) => {
    open += first;
    for (const piece of rest) {
      pieces.push(open);
      open = piece;
    }
    open += template[index + 1] ?? '';
  });
  return new SqlTemplate([...pieces, open]);
}

/** The text of `template` with `parts` interpolated. */
export function sqlTemplateFor(
  template: TemplateStringsArray,
  parts: readonly SqlTemplate[],
): SqlTemplate {
  const branch = parts.reduce(follow, follow(built, template));
  return (branch.shape ??= spliced(template, parts));
}
