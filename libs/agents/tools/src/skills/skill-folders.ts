import { posix } from 'node:path';
import { isRecord } from '#platform/json';
import { decodeText } from '#platform/text';
import { SLUG } from '../slug.js';
import type { GitFile } from './git-snapshot.js';
import type { SkippedSkillFile } from './skill.dto.js';

const MAX_SKILLS = 200;
const MAX_FILES = 100;
const MAX_FILE_BYTES = 200_000;
const FRONT_MATTER = /^\s*---[ \t]*\n(.*?)\n---[ \t]*(?:\n|$)(.*)$/s;

export interface SkillFolder {
  readonly path: string;
  readonly id: string;
  readonly description: string;
  readonly instructions: string;
  readonly files: { path: string; content: string }[];
}

class InvalidSkillError extends Error {}

async function textOf(file: GitFile): Promise<string> {
  if (file.size > MAX_FILE_BYTES)
    throw new InvalidSkillError(`It is over ${MAX_FILE_BYTES} bytes.`);
  const bytes = await file.read();
  const isUtf16 = bytes.length > 1 && [0xfffe, 0xfeff].includes(bytes.readUInt16BE());
  if (bytes.includes(0) && !isUtf16) throw new InvalidSkillError('It is not text.');
  return decodeText(bytes).replace(/\r\n?/g, '\n').replaceAll('\0', '');
}

async function headOf(yaml: string): Promise<Record<string, unknown>> {
  const { parseDocument } = await import('yaml');
  const document = parseDocument(yaml, { schema: 'failsafe' });
  const head: unknown = document.errors.length === 0 ? document.toJS({ maxAliasCount: 100 }) : null;
  if (isRecord(head)) return head;
  // People write `description: Use when: …` unquoted, which is not valid YAML.
  const lines = [...yaml.matchAll(/^(name|description):(.*)$/gm)];
  return Object.fromEntries(lines.map(([, key = '', value = '']) => [key, value]));
}

async function manifestOf(file: GitFile): Promise<Omit<SkillFolder, 'files'>> {
  const [, yaml = '', body = ''] = FRONT_MATTER.exec(await textOf(file)) ?? [];
  const { name, description } = await headOf(yaml);
  if (typeof name !== 'string' || typeof description !== 'string') {
    throw new InvalidSkillError(
      'It must start with name and description, between two lines of ---.',
    );
  }
  const id = name
    .trim()
    .toLowerCase()
    .replace(/[\s_]+/g, '-');
  if (id.length > SLUG.max || !SLUG.pattern.test.test(id)) {
    throw new InvalidSkillError(
      `Its name must ${SLUG.pattern.meaning}, up to ${SLUG.max} characters.`,
    );
  }
  return {
    path: file.path,
    id,
    description: description.replaceAll('\0', '').trim(),
    instructions: body.trim(),
  };
}

/** Every folder that has a `SKILL.md`. What cannot be read is skipped alone, with the reason. */
export async function skillFoldersIn(
  files: readonly GitFile[],
): Promise<{ skills: SkillFolder[]; skipped: SkippedSkillFile[] }> {
  const skills: SkillFolder[] = [];
  const skipped: SkippedSkillFile[] = [];
  const attempt = ({ path }: GitFile, read: () => Promise<void>): Promise<void> =>
    read().catch((error: unknown) => {
      if (!(error instanceof InvalidSkillError)) throw error;
      skipped.push({ path, reason: error.message });
    });
  const manifests = files.filter(({ path }) => /(^|\/)skill\.md$/i.test(path));
  const folders = manifests.map(({ path }) => path.slice(0, -'SKILL.md'.length));
  const innermost = ({ path }: GitFile): string | undefined =>
    folders.filter((folder) => path.startsWith(folder)).sort((a, b) => b.length - a.length)[0];

  for (const [index, manifest] of manifests.entries()) {
    await attempt(manifest, async () => {
      if (index >= MAX_SKILLS)
        throw new InvalidSkillError(`An import takes up to ${MAX_SKILLS} skills.`);
      const skill: SkillFolder = { ...(await manifestOf(manifest)), files: [] };
      if (skills.some(({ id }) => id === skill.id))
        throw new InvalidSkillError('Another skill here has its name.');
      skills.push(skill);
      const folder = folders[index] ?? '';
      for (const file of files) {
        if (file === manifest || !file.path.startsWith(folder) || innermost(file) !== folder)
          continue;
        if (/(^|\/)\./.test(file.path.slice(folder.length))) continue;
        await attempt(file, async () => {
          if (skill.files.length >= MAX_FILES)
            throw new InvalidSkillError(`A skill has up to ${MAX_FILES} files.`);
          skill.files.push({
            path: posix.relative(`/${folder}`, `/${file.path}`),
            content: await textOf(file),
          });
        });
      }
    });
  }
  return { skills, skipped };
}
