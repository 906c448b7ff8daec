import { DefaultNamingStrategy } from 'typeorm';

/** The property `workspaceId` is the column `workspace_id`. */
export class SnakeCaseNamingStrategy extends DefaultNamingStrategy {
  override columnName(property: string, customName: string | undefined): string {
    return customName ?? property.replace(/[A-Z]/g, (letter) => `_${letter.toLowerCase()}`);
  }
}
