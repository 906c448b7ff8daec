import { SqlMigration } from '#platform/database';

export class RecipeSyntax1767001901000 extends SqlMigration {
  readonly sql = `
    -- Which placeholders a version was written with, so that new ones cannot change its meaning.
    ALTER TABLE recipe_versions ADD syntax smallint NOT NULL DEFAULT 1;
  `;
}
