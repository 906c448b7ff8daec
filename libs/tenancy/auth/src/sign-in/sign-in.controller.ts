import { Controller, Get } from '@nestjs/common';
import { ApiProperty, ApiSchema, ApiTags } from '@nestjs/swagger';
import { Config } from '#platform/config';
import { ApiEndpoint, ApiNullable } from '#platform/http';
import { Public } from '#tenancy/access';

@ApiSchema({ name: 'SignInView' })
class SignInConfigView {
  @ApiProperty({ description: "Whether Clerk's tokens are accepted." }) clerk_enabled!: boolean;
  @ApiNullable(String, 'What a page needs to show the sign-in.')
  clerk_publishable_key!: string | null;
}

@ApiTags('Workspaces')
@Controller('api/auth')
export class SignInController {
  constructor(private readonly config: Config) {}

  @Get('config')
  @Public()
  @ApiEndpoint(200, 'How users sign in here', SignInConfigView)
  getSignInConfig(): SignInConfigView {
    const { clerk } = this.config;
    return { clerk_enabled: !!clerk, clerk_publishable_key: clerk?.publishableKey ?? null };
  }
}
