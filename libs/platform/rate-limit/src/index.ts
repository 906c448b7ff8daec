export { RateLimitModule } from './rate-limit.module.js';
export { RateLimiter, UNLIMITED } from './rate-limiter.service.js';
