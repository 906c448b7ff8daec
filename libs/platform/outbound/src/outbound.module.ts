import { Module } from '@nestjs/common';
import { OutboundHttpClient } from './outbound-http-client.service.js';

@Module({ providers: [OutboundHttpClient], exports: [OutboundHttpClient] })
export class OutboundModule {}
