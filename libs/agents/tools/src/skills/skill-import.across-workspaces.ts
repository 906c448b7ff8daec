import { Injectable } from '@nestjs/common';
import { AcrossWorkspaces, sql } from '#platform/database';
import { invalidRequest, notFound } from '#platform/http';
import { withGitSnapshot, withoutCredentials } from './git-snapshot.js';
import { type SkillFolder, skillFoldersIn } from './skill-folders.js';
import type { ImportSkillsDto, SkillImportView } from './skill.dto.js';

/** Imports and deletes the installation's skills, for the operator. */
@Injectable()
export class SkillImportService {
  constructor(private readonly database: AcrossWorkspaces) {}

  /** Importing a repository again updates its skills. It never replaces another repository's. */
  import({ git_url, ref }: ImportSkillsDto): Promise<SkillImportView> {
    const url = git_url.trim();
    const source = withoutCredentials(url).replace(/(\.git)?\/?$/, '');
    return withGitSnapshot(url, ref, async (files, commit) => {
      const { skills, skipped } = await skillFoldersIn(files);
      if (skills.length + skipped.length === 0) throw invalidRequest('git_url', 'has no SKILL.md');
      const imported: string[] = [];
      for (const skill of skills) {
        if (await this.save(skill, source, commit)) imported.push(skill.id);
        else
          skipped.push({ path: skill.path, reason: 'A skill of another repository has its name.' });
      }
      return { commit, imported, skipped };
    });
  }

  async delete(id: string): Promise<void> {
    const deleted = await this.database.query(
      sql`DELETE FROM skills WHERE id = ${id} RETURNING id`,
    );
    if (deleted.length === 0) throw notFound('skill', id);
  }

  private save(
    { id, description, instructions, files }: SkillFolder,
    source: string,
    commit: string,
  ): Promise<boolean> {
    return this.database.transaction(async (transaction) => {
      const saved = await transaction.query(sql`
        INSERT INTO skills (id, description, instructions, source, commit)
        VALUES (${id}, ${description}, ${instructions}, ${source}, ${commit})
        ON CONFLICT (id) DO UPDATE SET description = excluded.description,
          instructions = excluded.instructions, commit = excluded.commit, updated_at = now()
        WHERE skills.source = excluded.source RETURNING id`);
      if (saved.length === 0) return false;
      await transaction.query(sql`DELETE FROM skill_files WHERE skill_id = ${id}`);
      await transaction.query(sql`
        INSERT INTO skill_files (skill_id, path, content)
        SELECT ${id}, * FROM unnest(${files.map(({ path }) => path)}::text[],
                                    ${files.map(({ content }) => content)}::text[])`);
      return true;
    });
  }
}
