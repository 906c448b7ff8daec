import { json, sql, type Transaction } from '#platform/database';
import type { ItemType } from '../item-id.js';
import type { Baseline } from './baseline.js';
import type { MarketplaceInstallView } from './install.view.js';

/** Of `marketplace_installs i`. */
export const INSTALL_COLUMNS = sql`
  i.id AS install_id, item_id, i.type, copy_id AS id, i.name, i.version, i.created_at, i.updated_at`;

export async function recordInstall(
  item: { readonly id: string; readonly type: ItemType; readonly version: string | null },
  copy: { readonly id?: number; readonly name: string; readonly baseline?: Baseline },
  transaction: Transaction,
): Promise<MarketplaceInstallView> {
  const [install] = await transaction.query(sql<MarketplaceInstallView>`
    INSERT INTO marketplace_installs AS i (item_id, type, copy_id, name, version, baseline)
    VALUES (${item.id}, ${item.type}, ${copy.id}, ${copy.name}, ${item.version}, ${json(copy.baseline)})
    RETURNING ${INSTALL_COLUMNS}`);
  return install as MarketplaceInstallView;
}
