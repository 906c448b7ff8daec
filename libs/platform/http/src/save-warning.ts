import { ApiProperty } from '@nestjs/swagger';

export const MAX_WARNINGS = 50;

/** Something that a save allows, but that is probably a mistake. */
export class SaveWarning {
  @ApiProperty() readonly code!: string;
  @ApiProperty({ description: 'The field, such as `steps[1].prompt_template`.' })
  readonly param!: string;
  @ApiProperty() readonly message!: string;
}

/** Each warning once, up to the limit. */
export function distinctWarnings(warnings: readonly SaveWarning[]): SaveWarning[] {
  const distinct = new Map(
    warnings.map((warning) => [`${warning.param} ${warning.message}`, warning]),
  );
  return [...distinct.values()].slice(0, MAX_WARNINGS);
}
