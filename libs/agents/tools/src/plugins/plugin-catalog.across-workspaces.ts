import { Injectable } from '@nestjs/common';
import { AcrossWorkspaces, sql } from '#platform/database';
import {
  ApiError,
  invalidRequest,
  notFound,
  type Page,
  type PageQuery,
  paginate,
} from '#platform/http';
import { ToolCatalogService } from '../tool-catalog.service.js';
import {
  type CreatePluginDto,
  PLUGIN_COLUMNS,
  type PluginView,
  type UpdatePluginDto,
} from './plugin.dto.js';

/** The installation's plugins, as platform admins keep them. */
@Injectable()
export class PluginCatalogService {
  constructor(
    private readonly database: AcrossWorkspaces,
    private readonly toolCatalog: ToolCatalogService,
  ) {}

  async create(plugin: CreatePluginDto): Promise<PluginView> {
    await this.validate(plugin);
    const { id, name, description, instructions, skills, tools } = plugin;
    const [created] = await this.database.query(sql<PluginView>`
      INSERT INTO plugins (${PLUGIN_COLUMNS})
      VALUES (${id}, ${name}, ${description}, ${instructions}, ${skills}, ${tools})
      ON CONFLICT DO NOTHING RETURNING ${PLUGIN_COLUMNS}`);
    if (created) return created;
    throw new ApiError('conflict', 'Another plugin has this id. Choose another.', { param: 'id' });
  }

  async list(query: PageQuery): Promise<Page<PluginView>> {
    return paginate(
      query,
      await this.database.query(sql<PluginView>`SELECT ${PLUGIN_COLUMNS} FROM plugins ORDER BY id`),
    );
  }

  async update(id: string, changes: UpdatePluginDto): Promise<PluginView> {
    await this.validate(changes);
    const {
      name = null,
      description = null,
      instructions = null,
      skills = null,
      tools = null,
    } = changes;
    const [updated] = await this.database.query(sql<PluginView>`
      UPDATE plugins SET name = coalesce(${name}, name),
        description = coalesce(${description}, description),
        instructions = coalesce(${instructions}, instructions),
        skills = coalesce(${skills}, skills), tools = coalesce(${tools}, tools)
      WHERE id = ${id} RETURNING ${PLUGIN_COLUMNS}`);
    if (!updated) throw notFound('plugin', id);
    return updated;
  }

  async delete(id: string): Promise<void> {
    const deleted = await this.database.query(
      sql`DELETE FROM plugins WHERE id = ${id} RETURNING id`,
    );
    if (deleted.length === 0) throw notFound('plugin', id);
  }

  private async validate({ tools = [], skills = [] }: UpdatePluginDto): Promise<void> {
    const own = tools.findIndex(
      (name) => !this.toolCatalog.isBuiltIn(name) && !name.startsWith('app:'),
    );
    if (own >= 0) throw invalidRequest(`tools[${own}]`, 'must be a built-in tool or an app action');
    await this.toolCatalog.validateNames(tools);
    const known = await this.database.query(
      sql<{ id: string }>`SELECT id FROM skills WHERE id = ANY(${skills})`,
    );
    const unknown = skills.findIndex((skill) => !known.some(({ id }) => id === skill));
    if (unknown >= 0) throw invalidRequest(`skills[${unknown}]`, 'names no skill. Import it first');
  }
}
