import type { Role } from '#platform/context';
import { isRecord } from '#platform/json';

export interface Organisation {
  readonly id: string;
  readonly slug?: string;
  /** Clerk's name for it, without `org:`. */
  readonly role: string;
}

/** What a verified token says of its user. */
export interface Identity {
  readonly userId: string;
  readonly issuedAt: Date;
  readonly name?: string;
  readonly email?: string;
  /** Only a verified address can accept an invitation. */
  readonly verifiedEmail?: string;
  /** The organisation that is active in the user's browser. */
  readonly organisation?: Organisation;
}

const ROLE_OF_ORG_ROLE = new Map<string, Role>([
  ['owner', 'owner'],
  ['admin', 'admin'],
  ['editor', 'editor'],
  ['member', 'editor'],
]);

export function roleOf(organisation: Organisation): Role {
  return ROLE_OF_ORG_ROLE.get(organisation.role) ?? 'viewer';
}

/** Cleans a claim so that Postgres can store it. Users choose their own names. */
function textOf(claim: unknown): string | undefined {
  if (typeof claim !== 'string') return undefined;
  return claim.replaceAll('\0', '').trim().slice(0, 254).toWellFormed() || undefined;
}

/** Version 2 tokens have the organisation in `o`, and earlier ones in `org_…`. */
function organisationOf(claims: Record<string, unknown>): Organisation | undefined {
  const given = isRecord(claims.o)
    ? [claims.o.id, claims.o.slg, claims.o.rol]
    : [claims.org_id, claims.org_slug, claims.org_role];
  const [id, slug, role = ''] = given.map(textOf);
  return id === undefined ? undefined : { id, slug, role: role.replace(/^org:/, '') };
}

export function identityOf(claims: Record<string, unknown> & { sub: string }): Identity {
  const email = textOf(claims.email)?.toLowerCase();
  return {
    userId: claims.sub,
    issuedAt: typeof claims.iat === 'number' ? new Date(claims.iat * 1000) : new Date(),
    name: textOf(claims.name),
    email,
    verifiedEmail: claims.email_verified === true ? email : undefined,
    organisation: organisationOf(claims),
  };
}
