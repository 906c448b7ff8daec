import { ApiSchema } from '@nestjs/swagger';
import { Field } from '#platform/http';

@ApiSchema({ name: 'ConnectDto' })
export class ConnectAppDto {
  @Field.text({
    min: 1,
    max: 100,
    description: "Composio's name for the app, such as `github` or `googledrive`.",
    pattern: { test: /^[\w-]+$/, meaning: 'have only letters, digits, _ and -' },
  })
  app!: string;

  @Field.text({
    min: 1,
    max: 2000,
    optional: true,
    description: 'Where the browser goes after the sign-in.',
    pattern: { test: /^https?:\/\/\S+$/, meaning: 'be an http or https URL' },
  })
  callback_url?: string;
}
