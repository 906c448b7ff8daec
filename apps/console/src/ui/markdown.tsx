import type { ReactNode } from 'react';
import ReactMarkdown, { type Components } from 'react-markdown';
import remarkGfm from 'remark-gfm';

function Outward({ href, children }: { href?: string; children?: ReactNode }): ReactNode {
  return href ? (
    <a href={href} target="_blank" rel="noreferrer">
      {children}
    </a>
  ) : (
    children
  );
}

const COMPONENTS: Components = {
  a: Outward,
  // Loading an image would send whatever a model was tricked into putting in its address.
  img: ({ src, alt }) => <Outward href={src}>Image: {alt}</Outward>,
  input: ({ checked }) => (checked ? '☑' : '☐'),
};

/** Longer than this, parsing would freeze the tab. */
const MAX_CHARACTERS = 50_000;

/** HTML in it shows as text, and a link to anything but the web or mail is dropped. */
export function Markdown({ text }: { text: string }): ReactNode {
  if (text.length > MAX_CHARACTERS) return <div className="text">{text}</div>;
  return (
    <div className="markdown">
      <ReactMarkdown remarkPlugins={[remarkGfm]} components={COMPONENTS}>
        {text}
      </ReactMarkdown>
    </div>
  );
}
