import { Injectable } from '@nestjs/common';
import type { Transaction } from '#platform/database';
import { Registry } from '#platform/registry';

/** What an agent has been given, by name or id. */
export interface Equipment {
  readonly tools: readonly string[];
  readonly skills: readonly string[];
  readonly plugins: readonly string[];
  readonly patterns: readonly number[];
}

export type EquipmentKind = keyof Equipment;

/** Agents, as seen from below. */
export interface EquipmentHolders {
  /** The names of those that have this tool, or one under it, such as `mcp:crm/find` under `mcp:crm`. */
  withTool(name: string, transaction: Transaction): Promise<string[]>;
  takeFromAll(kind: EquipmentKind, item: string | number, transaction: Transaction): Promise<void>;
}

@Injectable()
export class Holders extends Registry<EquipmentHolders> {}
