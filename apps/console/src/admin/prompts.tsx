import type { ReactNode } from 'react';
import { Link, useLocation } from 'wouter';
import { api } from '../api/client';
import { objectAt } from '../api/json';
import { ALL, useApi } from '../api/queries';
import { useChoice, useSearchBox } from '../ui/filters';
import { FormButton } from '../ui/form';
import { sentence } from '../ui/format';
import { List } from '../ui/list';
import { Quiet, Section } from '../ui/page';
import { Status } from '../ui/states';

export function Prompts(): ReactNode {
  const [, navigate] = useLocation();
  const [search, searchBox] = useSearchBox('Find a prompt');
  const known = useApi('GET /api/admin/prompts/categories', ALL).data?.items ?? [];
  const [category, categories] = useChoice(
    'category',
    'Any category',
    known.map((one) => one.category),
  );
  const add = (
    <FormButton
      primary
      needs="viewer"
      label="New prompt"
      initial={{ display_name: '', slug: '', category: 'persona', content: '', variables: '' }}
      fields={[
        { name: 'display_name', label: 'Name', required: true },
        { name: 'slug', label: 'Slug', required: true, placeholder: 'support-voice' },
        { name: 'category', label: 'Category', required: true },
        { name: 'content', label: 'Text', kind: 'long', required: true },
        {
          name: 'variables',
          label: 'Variables',
          kind: 'json',
          hint: 'They cannot be changed later.',
          placeholder: '{"product": "The name of the product"}',
        },
      ]}
      submit={async (typed) => {
        const { slug } = await api('POST /api/admin/prompts', {
          body: { ...typed, variables: objectAt('variables', typed.variables) },
        });
        navigate(`/admin/prompts/${slug}`);
      }}
    />
  );
  return (
    <Section
      title="System prompts"
      actions={
        <>
          {searchBox}
          {categories}
          {add}
        </>
      }
    >
      <List
        route="GET /api/admin/prompts"
        request={{ query: { search, category } }}
        empty="No prompt matches."
        columns={{
          Name: ({ slug, display_name, description }) => (
            <>
              <Link href={`/admin/prompts/${slug}`}>{display_name}</Link>
              <Quiet>{description}</Quiet>
            </>
          ),
          Category: (one) => sentence(one.category),
          Version: ({ active_version }) => active_version.version_number,
          Status: ({ is_active }) => <Status of={is_active ? 'active' : 'off'} />,
        }}
      />
    </Section>
  );
}
