import { Injectable } from '@nestjs/common';
import gt from 'semver/functions/gt.js';
import { Database, json, sql, type Transaction } from '#platform/database';
import {
  ApiError,
  invalidRequest,
  notFound,
  type Page,
  type PageQuery,
  paginate,
  sqlRows,
} from '#platform/http';
import { MarketplaceListingsRepository } from '../browse/marketplace-listings.across-workspaces.js';
import { isCopied } from '../item-id.js';
import { parseSnapshot } from '../item-snapshot.js';
import type { ItemRelease } from '../marketplace-items.across-workspaces.js';
import { CatalogInstallService } from './catalog-install.service.js';
import { INSTALL_COLUMNS, recordInstall } from './install-rows.js';
import type {
  AvailableUpdateView,
  InstallResultView,
  MarketplaceInstallView,
} from './install.view.js';
import { type PreviousVersion, SnapshotInstaller } from './snapshot-installer.service.js';

async function releaseOf(id: string, transaction: Transaction): Promise<ItemRelease | undefined> {
  const [release] = await transaction.query(
    sql<ItemRelease>`SELECT * FROM marketplace_items WHERE id = ${id}`,
  );
  return release;
}

function refusedUpgrade(cause: string): ApiError {
  return new ApiError('invalid_state', `There is nothing to upgrade to: ${cause}.`);
}

@Injectable()
export class MarketplaceInstallsService {
  constructor(
    private readonly database: Database,
    private readonly listings: MarketplaceListingsRepository,
    private readonly copies: SnapshotInstaller,
    private readonly catalog: CatalogInstallService,
  ) {}

  async install(itemId: string, agentId: number | undefined): Promise<InstallResultView> {
    const item = await this.listings.get(itemId);
    if (!isCopied(item.type)) return this.catalog.install(item, agentId);
    if (agentId !== undefined)
      throw invalidRequest('agent_id', 'is only for a skill, tool, model or plugin');
    const { install, copy } = await this.database.transaction(async (transaction) => {
      const release = await releaseOf(itemId, transaction);
      if (!release) throw notFound('marketplace item', itemId);
      const copy = await this.copies.install(parseSnapshot(release.content), transaction);
      return { install: await recordInstall(release, copy, transaction), copy };
    });
    return { ...install, warnings: await copy.warnings() };
  }

  async upgrade(installId: number, force: boolean): Promise<InstallResultView> {
    const { install, copy } = await this.database.transaction(async (transaction) => {
      const { earlier, release } = await this.lockForUpgrade(installId, transaction);
      const edits = await this.copies.findLocalEdits(earlier, transaction);
      if (edits.length > 0 && !force) {
        const message = `The upgrade would overwrite your edits: ${edits.join(', ')}. To lose them, send {"force": true}.`;
        throw new ApiError('conflict', message, { details: edits.map((edit) => ({ edit })) });
      }
      const copy = await this.copies.install(parseSnapshot(release.content), transaction, earlier);
      const [install] = await transaction.query(sql<MarketplaceInstallView>`
        UPDATE marketplace_installs i SET name = ${copy.name}, version = ${release.version},
          baseline = ${json(copy.baseline)}, updated_at = now()
        WHERE id = ${installId} RETURNING ${INSTALL_COLUMNS}`);
      return { install: install as MarketplaceInstallView, copy };
    });
    return { ...install, warnings: await copy.warnings() };
  }

  list(query: PageQuery): Promise<Page<MarketplaceInstallView>> {
    const all = sql<MarketplaceInstallView>`SELECT ${INSTALL_COLUMNS} FROM marketplace_installs i`;
    return paginate(query, sqlRows(this.database, sql`i.id DESC`, all));
  }

  async listAvailableUpdates(query: PageQuery): Promise<Page<AvailableUpdateView>> {
    const differing = await this.database.query(sql<AvailableUpdateView>`
      SELECT ${INSTALL_COLUMNS}, i.version AS installed_version, item.version AS latest_version
      FROM marketplace_installs i JOIN marketplace_items item ON item.id = item_id
      WHERE item.version <> i.version AND CASE i.type
        WHEN 'agent' THEN copy_id IN (SELECT id FROM agents)
        ELSE copy_id IN (SELECT id FROM recipes WHERE deleted_at IS NULL) END
      ORDER BY i.id`);
    return paginate(
      query,
      differing.filter((one) => gt(one.latest_version, one.installed_version)),
    );
  }

  private async lockForUpgrade(
    installId: number,
    transaction: Transaction,
  ): Promise<{ earlier: PreviousVersion; release: ItemRelease }> {
    const [install] = await transaction.query(sql<
      PreviousVersion & { item_id: string; version: string | null }
    >`
      SELECT copy_id AS id, baseline, item_id, version FROM marketplace_installs
      WHERE id = ${installId} FOR UPDATE`);
    if (!install) throw notFound('install', installId);
    const { item_id, version } = install;
    if (version === null) throw refusedUpgrade(`${item_id} is not copied, so it is always current`);
    const release = await releaseOf(item_id, transaction);
    if (!release)
      throw refusedUpgrade(`${item_id} has left the marketplace. Your copy goes on working`);
    if (!gt(release.version, version)) throw refusedUpgrade(`${version} is the latest version`);
    return { earlier: install, release };
  }
}
