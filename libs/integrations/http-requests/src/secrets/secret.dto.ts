import { ApiProperty } from '@nestjs/swagger';
import { Field } from '#platform/http';
import { HOST_RULE } from './host-rule.js';

export const SECRET_NAME = /^[A-Za-z_][\w-]{0,63}$/;

export class SetSecretDto {
  @Field.text({ min: 4, max: 8192, description: 'It is never shown again.' })
  value!: string;

  @Field.text({
    min: 1,
    max: 260,
    list: { min: 1, max: 20 },
    description: 'The only hosts to which it is sent.',
    pattern: {
      test: HOST_RULE,
      meaning:
        'hold only hosts, such as api.shop.example or *.shop.example, with no https:// or path',
    },
  })
  allowed_hosts!: string[];
}

export class SecretView {
  @ApiProperty() name!: string;
  @ApiProperty({ type: [String] }) allowed_hosts!: string[];
  @ApiProperty() created_at!: Date;
  @ApiProperty() updated_at!: Date;
}
