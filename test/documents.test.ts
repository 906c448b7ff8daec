import { expect, it } from 'vitest';
import { withGalley } from './support/stack.js';

let acme;
withGalley((stack) => ({ acme } = stack));

it('finds the passage that matches best, with its headings', async () => {
  await acme.document(
    'pets.md',
    '# Pets\n\n## Cats\n\nCats sleep all day.\n\n## Dogs\n\nDogs need walking.',
  );
  await acme.document('day.txt', 'A day has many hours, and every day ends.');

  expect((await acme.search('sleeping cat day'))[0]).toMatchObject({
    filename: 'pets.md',
    headers: { h1: 'Pets', h2: 'Cats' },
  });
  expect(await acme.search('submarine')).toEqual([]);
});

it('answers a second upload of the same bytes with the first document', async () => {
  const first = await acme.upload('one.txt', 'the same');

  expect(first.status).toBe(201);
  expect(await acme.upload('two.txt', 'the same')).toMatchObject({
    status: 200,
    body: { id: first.body.id, duplicate: true },
  });
});

it('reads UTF-16 with Windows line ends, under its own name', async () => {
  await acme.document('März 報告.TXT', Buffer.from('\ufeffGrüße\r\nvom Café', 'utf16le'));

  expect(await acme.search('cafe')).toMatchObject([
    { filename: 'März 報告.TXT', content: 'Grüße\nvom Café' },
  ]);
});

it('fails a file with no text, and forgets a deleted one', async () => {
  expect(await acme.document('blank.txt', ' \n')).toMatchObject({
    status: 'failed',
    error: { code: 'no_text' },
  });

  const { id } = await acme.document('gone.txt', 'ephemeral');
  await acme.delete(`/api/documents/${id}`);
  expect(await acme.search('ephemeral')).toEqual([]);
});
